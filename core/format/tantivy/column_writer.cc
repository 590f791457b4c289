#include "format/tantivy/column_writer.h"

#include <algorithm>
#include <utility>

#include "base/codec/coding.h"
#include "format/tantivy/column.h"
#include "format/tantivy/sstable.h"

namespace packseek::tantivy {
namespace {

// For each row, how many values come before it; and then how many there are. Version 2 leaves out
// the rows without values.
ValueScan RowStarts(const ValueScan& values, uint32_t row_count, Layout layout) {
  return [&values, row_count, layout](const ValueVisitor& visit) {
    constexpr size_t kAtOnce = 4096;
    std::vector<uint64_t> starts;
    uint64_t next_row = 0;
    uint64_t passed = 0;
    const auto fill_through = [&](uint32_t row) {
      if (layout != Layout::kQuickwit08) next_row = std::max<uint64_t>(next_row, row);
      for (; next_row <= row; ++next_row) {
        starts.push_back(passed);
        if (starts.size() < kAtOnce) continue;
        visit({}, starts);
        starts.clear();
      }
      ++passed;
    };
    values([&](std::span<const uint32_t> rows, std::span<const uint64_t> /*codes*/) {
      std::for_each(rows.begin(), rows.end(), fill_through);
    });
    fill_through(row_count);
    visit({}, starts);
  };
}

class ColumnWriter {
 public:
  ColumnWriter(const ValueScan& values, uint32_t row_count, Scratch& scratch, Layout layout)
      : values_(values), row_count_(row_count), layout_(layout), column_(scratch) {
    uint32_t last_row = RowSet::kNoRow;
    values([&](std::span<const uint32_t> rows, std::span<const uint64_t> codes) {
      if (rows.empty()) return;
      spread_.Add(codes);
      has_repeats_ = has_repeats_ || rows.front() == last_row ||
                     std::adjacent_find(rows.begin(), rows.end()) != rows.end();
      last_row = rows.back();
    });
  }

  WrittenColumn Write(FieldType type, const KeyScan& keys) {
    if (spread_.count == 0) return {};
    const ValueWriter no_values = [](size_t, size_t, std::string&) {};
    if (HasDictionary(type)) column_.Append(WriteSstable(keys, no_values, column_.scratch()).bytes);
    const uint64_t dictionary_size = column_.size();
    AppendRowIndex();
    const uint64_t row_index_size = column_.size() - dictionary_size;
    if (type == FieldType::kIp) {
      AddressSpace::Write(values_, spread_.count, keys, column_);
    } else {
      AppendCodes(values_, spread_);
    }

    const uint64_t sizes = column_.size();
    PutU32(column_.out(), row_index_size);
    if (HasDictionary(type)) PutU32(column_.out(), dictionary_size);
    headers_.push_back({sizes, column_.size()});
    return {column_.Finish(), std::move(headers_)};
  }

 private:
  void AppendCodes(const ValueScan& scan, const ColumnValues::Spread& spread) {
    const uint64_t start = column_.size();
    ColumnValues::Write(scan, spread, column_);
    const Range codes = {start, column_.size()};
    headers_.push_back(codes.First(ColumnValues::kHeaderSize));
    headers_.push_back(codes.Last(4));
  }

  void AppendRowIndex() {
    headers_.push_back(Range::Sized(column_.size(), 1));
    if (has_repeats_) {
      PutU8(column_.out(), kMany);
      AppendStarts();
    } else if (spread_.count < row_count_) {
      PutU8(column_.out(), kOptional);
      AppendFilledRows();
    } else {
      PutU8(column_.out(), kOne);
    }
  }

  void AppendStarts() {
    const bool lists_rows = layout_ != Layout::kQuickwit08;
    const uint64_t rows_size = lists_rows ? AppendFilledRows() : 0;
    const ValueScan starts = RowStarts(values_, row_count_, layout_);
    ColumnValues::Spread spread;
    starts([&](auto /*rows*/, std::span<const uint64_t> codes) { spread.Add(codes); });
    AppendCodes(starts, spread);
    if (!lists_rows) return;
    headers_.push_back(Range::Sized(column_.size(), 4));
    PutU32(column_.out(), rows_size);
  }

  // Returns how many bytes that took.
  uint64_t AppendFilledRows() {
    const uint64_t start = column_.size();
    RowSet filled;
    values_([&](std::span<const uint32_t> rows, auto /*codes*/) { filled.Add(rows); });
    ColumnRows::Write(filled, row_count_, column_.out());
    headers_.push_back(Range{start - 1, column_.size()}.Last(ColumnRows::FooterSize(row_count_)));
    return column_.size() - start;
  }

  const ValueScan& values_;
  uint32_t row_count_;
  Layout layout_;
  ColumnValues::Spread spread_;
  bool has_repeats_ = false;
  RopeWriter column_;
  std::vector<Range> headers_;
};

}  // namespace

WrittenColumn WriteColumn(FieldType type, const ValueScan& values, const KeyScan& keys,
                          uint32_t row_count, Scratch& scratch, Layout layout) {
  return ColumnWriter(values, row_count, scratch, layout).Write(type, keys);
}

}  // namespace packseek::tantivy
