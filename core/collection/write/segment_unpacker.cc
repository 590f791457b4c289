#include "collection/write/segment_unpacker.h"

#include <algorithm>

#include "build/split/field_indexer.h"
#include "format/tantivy/column_directory.h"
#include "format/tantivy/json_paths.h"
#include "format/tantivy/positions.h"
#include "format/tantivy/stored_value.h"
#include "index/split/exact_values.h"

namespace packseek {
namespace {

constexpr uint64_t kValuesPerChunk = 200'000;

}  // namespace

SegmentUnpacker::SegmentUnpacker(SplitSegment& segment, const RowSet& deleted, uint32_t first_row)
    : segment_(segment),
      live_(RowSet::Span(0, segment.row_count()) - deleted),
      first_row_(first_row) {
  if (deleted.empty()) return;
  new_rows_.assign(segment.row_count(), RowSet::kNoRow);
  for (RowSet::Cursor at(live_); at.row() != RowSet::kNoRow; at.Next())
    new_rows_[at.row()] = first_row++;
}

std::vector<RowSet> SegmentUnpacker::Stretches(uint64_t length) const {
  std::vector<RowSet> stretches;
  for (uint64_t first = 0; first < segment_.row_count(); first += length) {
    RowSet rows = live_ & RowSet::Span(first, first + length);
    if (!rows.empty()) stretches.push_back(std::move(rows));
  }
  return stretches;
}

// All that a chunk says besides its values.
Task<FieldChunk> SegmentUnpacker::ReadPresence(uint32_t id) {
  SegmentField& field = segment_.field(id);
  const FieldNotes notes = field.notes().value_or(FieldNotes());
  FieldChunk chunk = {.has_values = !HasColumnOfItsValues(field.options()) && !field.has_no_terms(),
                      .single_valued = notes.single_valued,
                      .has_long_words = notes.has_long_words,
                      .had_decomposed = notes.had_decomposed};
  if (!field.notes()) co_return chunk;
  const FieldPath whole = {id};
  const ClausePtr clause = co_await MatchPresent(segment_, whole);
  co_await clause->Prepare(Goal::kAllRows);
  const RowSet present = co_await clause->Match(live_);
  for (const RowSet& stretch : Stretches(kValuesPerChunk)) {
    std::vector<uint32_t> rows = (present & stretch).ToVector();
    for (uint32_t& row : rows) row = NewRow(row);
    chunk.present.Add(rows);
  }
  co_return chunk;
}

Task<> SegmentUnpacker::ReadColumn(std::string key, FieldType type, const ChunkSink& take) {
  tantivy::Column* column = co_await segment_.Column(key);
  if (column == nullptr) co_return;
  for (const RowSet& stretch : Stretches(kValuesPerChunk)) {
    FieldChunk chunk = {.has_values = true};
    const tantivy::Column::Visitor add = [&](std::span<const uint32_t> rows,
                                             std::span<const uint64_t> codes) {
      for (const uint32_t row : rows) chunk.rows.push_back(NewRow(row));
      chunk.codes.insert(chunk.codes.end(), codes.begin(), codes.end());
    };
    co_await column->ForEach(segment_.file(), stretch, add);
    if (!HasCodes(type)) {
      std::vector<uint64_t> used = chunk.codes;
      std::sort(used.begin(), used.end());
      used.erase(std::unique(used.begin(), used.end()), used.end());
      const std::vector<std::string> keys = co_await column->KeysOf(segment_.file(), used);
      for (const std::string& text : keys) chunk.strings.Add(text);
      for (uint64_t& code : chunk.codes)
        code = std::lower_bound(used.begin(), used.end(), code) - used.begin();
    }
    if (!chunk.rows.empty()) take(std::move(chunk));
  }
}

Task<> SegmentUnpacker::ReadJsonColumns(const std::string& field, const ChunkSink& take) {
  // A column's key is the name, then a separator and the path if there is one, a NUL and the type.
  const KeyRange keys = {KeyRange::After(field),
                         KeyRange::StartingWith(field + tantivy::kPathSeparator).end};
  const auto columns =
      co_await tantivy::ListColumns(segment_.file(), segment_.parts().columns, keys);
  for (const tantivy::ListedColumn& column : columns) {
    const FieldType type = column.location.type;
    const std::string name = column.key.substr(0, column.key.size() - 2);
    const ChunkSink wrap = [&](FieldChunk values) {
      if (IsNumber(type)) values.number_types.assign(values.codes.size(), type);
      FieldChunk chunk;
      chunk.columns.push_back({name.substr(std::min(field.size() + 1, name.size())),
                               IsNumber(type) ? FieldType::kInt : type, std::move(values)});
      take(std::move(chunk));
    };
    co_await ReadColumn(column.key, type, wrap);
  }
}

Task<> SegmentUnpacker::ReadTerm(SegmentField& field, std::string_view key, tantivy::TermRun term,
                                 FieldChunk& chunk) {
  const tantivy::FieldOptions& options = field.options();
  tantivy::PostingList list = field.List(term);
  if (options.type == FieldType::kJson && !tantivy::IsJsonToken(key))
    list.record = tantivy::Record::kRows;
  const tantivy::Postings postings =
      co_await ReadPostings(segment_.file(), list, std::nullopt, tantivy::Detail::kPositions);

  const size_t before = chunk.rows.size();
  std::vector<tantivy::PositionSpan> spans;
  for (size_t i = 0; i < postings.rows.size(); ++i) {
    const uint32_t row = NewRow(postings.rows[i]);
    if (row == RowSet::kNoRow) continue;
    const bool has_positions = list.record == tantivy::Record::kPositions;
    if (has_positions) spans.push_back({postings.first_positions[i], postings.frequencies[i]});
    chunk.rows.insert(chunk.rows.end(), has_positions ? postings.frequencies[i] : 1, row);
  }
  if (chunk.rows.size() == before) co_return;
  chunk.codes.resize(chunk.rows.size(), chunk.strings.size());
  chunk.strings.Add(key);
  if (!spans.empty()) {
    tantivy::PositionReader reader =
        co_await tantivy::PositionReader::Open(segment_.file(), field.Positions(term), spans);
    for (const tantivy::PositionSpan span : spans) {
      const std::span<const uint32_t> positions = reader.Read(span);
      if (positions.empty()) co_await reader.Unreadable();
      chunk.positions.insert(chunk.positions.end(), positions.begin(), positions.end());
    }
  }
  if (options.record == tantivy::Record::kPositions) chunk.positions.resize(chunk.rows.size());
}

// These chunks go by term rather than by row, which is all the same to a stable sort.
Task<> SegmentUnpacker::ReadTerms(SegmentField& field, const ChunkSink& take) {
  constexpr uint64_t kTermsAtOnce = 20'000;
  if (field.has_no_terms()) co_return;
  tantivy::TermDictionary* dictionary = co_await field.Dictionary();
  for (Range rest = {0, dictionary->term_count()}; !rest.empty();
       rest = rest.WithoutFirst(kTermsAtOnce)) {
    StringList keys;
    std::vector<tantivy::TermRun> terms;
    const tantivy::TermDictionary::Visitor add = [&](std::string_view key,
                                                     const tantivy::TermRun& term) {
      keys.Add(key);
      terms.push_back(term);
    };
    const tantivy::TermRun some = {{rest.begin}, {rest.First(kTermsAtOnce).end}};
    co_await dictionary->ForEach(some, add);

    for (size_t next = 0; next < terms.size();) {
      // Their lists come in one read, and are then found in the cache.
      tantivy::TermRun run = terms[next];
      size_t end = next + 1;
      for (uint64_t docs = run.docs();
           end < terms.size() && (docs += terms[end].docs()) < kValuesPerChunk; ++end)
        run.end = terms[end].end;
      co_await segment_.file().Prefetch(field.Positions(run));
      co_await segment_.file().Read(field.Postings(run.postings()));
      FieldChunk chunk;
      for (; next < end; ++next) co_await ReadTerm(field, keys[next], terms[next], chunk);
      take(std::move(chunk));
    }
  }
}

Task<> SegmentUnpacker::ReadField(uint32_t id, const ChunkSink& take) {
  FieldChunk presence = co_await ReadPresence(id);
  take(std::move(presence));
  const tantivy::FieldOptions& options = segment_.field(id).options();
  if (options.type == FieldType::kJson) co_await ReadJsonColumns(options.name, take);
  if (HasColumnOfItsValues(options)) {
    co_await ReadColumn(tantivy::ColumnKey(options.name, options.type), options.type, take);
  } else {
    co_await ReadTerms(segment_.field(id), take);
  }
}

Task<> SegmentUnpacker::ReadDocuments(std::span<const uint32_t> new_ids, size_t block_size,
                                      uint32_t fingerprint,
                                      const std::function<void(tantivy::StorePart)>& take) {
  constexpr uint64_t kRowsAtOnce = 8192;
  tantivy::Store* store = co_await segment_.Store();
  for (const RowSet& stretch : Stretches(kRowsAtOnce)) {
    tantivy::StorePartWriter part(NewRow(stretch.First(1).front()), block_size, fingerprint);
    std::string bytes;
    const tantivy::Store::Visitor copy = [&](uint32_t /*row*/,
                                             std::string_view document) -> Status {
      ASSIGN_OR_RETURN(const auto values, tantivy::ParseDocument(document, store->version()));
      bytes.clear();
      for (const tantivy::StoredValue& value : values) {
        if (value.field >= new_ids.size()) return Damaged("a document has an unknown field");
        PutU32(bytes, new_ids[value.field]);
        bytes += value.bytes;
      }
      part.Add(values.size(), bytes);
      return OkStatus();
    };
    co_await store->ForEach(stretch, copy);
    take(part.Finish());
  }
}

}  // namespace packseek
