#include "format/tantivy/column.h"

#include <algorithm>
#include <utility>

#include "base/codec/coding.h"
#include "base/features.h"
#include "format/tantivy/sstable.h"
#include "io/read_cost.h"
#include "types/key.h"

namespace packseek::tantivy {
namespace {

// Splits bytes that end with the u32 size of their first part.
struct TwoParts {
  Range first;
  Range second;
};

Task<TwoParts> ReadTwoParts(File& file, Range bytes) {
  const Bytes footer = co_await file.Read(bytes.Last(4));
  const uint32_t size = Decoder(footer.view()).U32();
  const Range both = bytes.WithoutLast(4);
  if (footer.size() < 4 || size > both.size()) {
    co_await Damaged("the column at byte ", bytes.begin, " cannot be read");
  }
  co_return TwoParts{both.First(size), both.WithoutFirst(size)};
}

}  // namespace

Task<Column> Column::Open(File& file, ColumnLocation location) {
  // Each of its small headers says where the next is. Without a head, guessing saves round trips.
  constexpr uint64_t kGuess = 4096;
  Range codes = location.bytes;
  if (file.Cost(codes.Last(4)) > 0) {
    const bool is_small = codes.size() <= kRoundTripBytes;
    co_await file.Prefetch(codes.First(kGuess));
    co_await file.Read(is_small ? codes : codes.Last(kGuess));
  }
  Column column;
  if (HasDictionary(location.type)) {
    const TwoParts dictionary_and_codes = co_await ReadTwoParts(file, codes);
    column.dictionary_bytes_ = dictionary_and_codes.first;
    codes = dictionary_and_codes.second;
  }
  const TwoParts parts = co_await ReadTwoParts(file, codes);
  column.type_ = location.type;
  column.row_count_ = location.row_count;
  column.row_index_ = parts.first;
  column.value_bytes_ = parts.second;
  std::vector<Task<>> halves;
  halves.push_back(column.OpenRowIndex(file, location));
  halves.push_back(column.OpenValues(file));
  co_await All(halves);
  co_return column;
}

Task<> Column::OpenValues(File& file) {
  const auto open = [&] {
    if (type_ != FieldType::kIp) return ColumnValues::Open(file, value_bytes_);
    return kFeatures.ip_columns ? addresses_.Open(file, value_bytes_) : Lacking<ColumnValues>();
  };
  ColumnValues values = co_await open();
  values_ = std::move(values);
}

Task<> Column::OpenRowIndex(File& file, ColumnLocation location) {
  const Bytes first_byte = co_await file.Read(row_index_.First(1));
  const uint8_t cardinality = Decoder(first_byte.view()).U8();
  if (row_index_.empty() || cardinality > kMany) {
    co_await Damaged("the row index at byte ", row_index_.begin, " cannot be read");
  }
  Range rows = row_index_.WithoutFirst(1);
  Range starts = rows;
  const bool has_both = cardinality == kMany && location.version >= 2;
  if (has_both) {
    const TwoParts parts = co_await ReadTwoParts(file, rows);
    rows = parts.first;
    starts = parts.second;
  }
  if (has_both || cardinality == kOptional) {
    ColumnRows opened = co_await ColumnRows::Open(file, rows, row_count_);
    rows_ = std::move(opened);
  }
  if (cardinality == kMany) {
    ColumnValues opened = co_await ColumnValues::Open(file, starts);
    starts_ = std::move(opened);
  }
}

uint64_t Column::IndexCost(File& file, const RowSet& rows) const {
  return ScatteredCost(file, row_index_, row_count_, rows);
}

uint64_t Column::Cost(File& file, const RowSet& rows) const {
  if (has_one_value_per_row()) return values_.Cost(file, rows);
  // The values can be found only once the row index has come.
  const uint64_t index = IndexCost(file, rows);
  return index + (index > 0 ? kRoundTripBytes : 0) +
         ScatteredCost(file, value_bytes_, row_count_, rows);
}

Task<Column::Slots> Column::FindSlots(File& file, const RowSet& rows) {
  Slots slots = {{rows, rows}};
  if (rows_) {
    RankedRows found = co_await rows_->Find(file, rows);
    slots.of_rows = std::move(found);
  }
  if (!starts_) co_return slots;
  RowSet bounds = slots.of_rows.ranks;
  for (RowSet::Cursor slot(slots.of_rows.ranks); slot.row() != RowSet::kNoRow; slot.Next()) {
    bounds.AddSpan(slot.row() + 1, slot.row() + 2);
  }
  Extents starts = co_await starts_->Load(file, bounds);
  slots.starts = std::move(starts);
  co_return slots;
}

Range Column::ValuesIn(const Slots& slots, uint32_t slot) const {
  if (!starts_) return Range::Sized(slot, 1);
  return {starts_->At(slots.starts, slot), starts_->At(slots.starts, slot + 1)};
}

Task<RowSet> Column::Filled(File& file, const RowSet& rows) {
  const Slots slots = co_await FindSlots(file, rows);
  if (!starts_) co_return slots.of_rows.rows;
  RowCollector filled(row_count_);
  RowSet::Cursor slot(slots.of_rows.ranks);
  for (RowSet::Cursor row(slots.of_rows.rows); row.row() != RowSet::kNoRow;
       row.Next(), slot.Next()) {
    if (!ValuesIn(slots, slot.row()).empty()) filled.Add(row.row());
  }
  co_return filled.Finish();
}

Task<> Column::ForEach(File& file, const RowSet& rows, const Visitor& visit) {
  constexpr size_t kValuesAtOnce = 1024;
  constexpr size_t kBatchesPerCheck = 16;
  const Slots slots = co_await FindSlots(file, rows);
  const RowSet& ranks = slots.of_rows.ranks;
  RowSet wanted;
  uint64_t end = 0;
  for (RowSet::Cursor slot(ranks); starts_ && slot.row() != RowSet::kNoRow; slot.Next()) {
    const Range range = ValuesIn(slots, slot.row());
    if (!Range{std::exchange(end, range.end), values_.size()}.Contains(range)) {
      co_await Damaged("the row index at byte ", row_index_.begin, " points past its values");
    }
    wanted.AddSpan(range.begin, range.end);
  }
  const RowSet& to_load = starts_ ? wanted : ranks;
  const Extents loaded = co_await values_.Load(file, to_load);

  std::vector<uint32_t> value_rows;
  std::vector<uint32_t> indexes;
  std::vector<uint64_t> codes;
  RowSet::Cursor slot(ranks);
  size_t batches = 0;
  for (RowSet::Cursor row(slots.of_rows.rows); row.row() != RowSet::kNoRow;) {
    value_rows.resize(starts_ ? 0 : kValuesAtOnce);
    indexes.resize(value_rows.size());
    if (!starts_) {
      value_rows.resize(row.Read(value_rows));
      if (rows_) indexes.resize(slot.Read(indexes));
    }
    for (; starts_ && row.row() != RowSet::kNoRow && indexes.size() < kValuesAtOnce;
         row.Next(), slot.Next()) {
      const Range range = ValuesIn(slots, slot.row());
      for (uint64_t i = range.begin; i < range.end; ++i) {
        value_rows.push_back(row.row());
        indexes.push_back(i);
      }
    }
    codes.resize(value_rows.size());
    values_.Decode(loaded, has_one_value_per_row() ? value_rows : indexes, codes.data());
    visit(value_rows, codes);
    if (++batches % kBatchesPerCheck == 0) co_await Checkpoint();
  }
}

Task<TermDictionary*> Column::Dictionary(File& file) {
  if (TermDictionary* known = dictionary_.get()) co_return known;
  co_await file.Read(dictionary_bytes_.Last(kRoundTripBytes / 8));
  SstableIndex blocks = co_await ReadSstableIndex(file, dictionary_bytes_);
  TermIndex index = {.blocks = std::move(blocks), .has_values = false};
  co_return dictionary_.Emplace(file, dictionary_bytes_, std::move(index));
}

Task<std::vector<CodeRange>> Column::CodesOf(File& file, const KeyFilter& filter) {
  assert(!HasCodes(type_));
  if (type_ == FieldType::kIp) co_return addresses_.CodesOf(filter);
  TermDictionary* dictionary = co_await Dictionary(file);
  FoundTerms found = co_await dictionary->Find(filter);
  co_return std::move(found.ordinals);
}

Task<std::vector<std::string>> Column::KeysOf(File& file, std::span<const uint64_t> codes) {
  if (HasDictionary(type_) && !codes.empty()) {
    TermDictionary* dictionary = co_await Dictionary(file);
    std::vector<std::string> keys = co_await dictionary->Keys(codes);
    co_return keys;
  }
  std::vector<std::string> keys;
  keys.reserve(codes.size());
  for (const uint64_t code : codes) {
    keys.push_back(type_ == FieldType::kIp ? addresses_.KeyOf(code) : KeyOfCode(code));
  }
  co_return keys;
}

}  // namespace packseek::tantivy
