#include "format/milvus/sort/numeric_sort.h"

#include <algorithm>
#include <array>

#include "base/codec/sorted_lists.h"
#include "format/milvus/keyed_index.h"
#include "types/key.h"

namespace packseek {
namespace {

class NumericSort : public KeyedIndex {
 public:
  NumericSort(Container& pack, Range records, ValueType type)
      : KeyedIndex(pack),
        file_(pack.file),
        records_(records),
        type_(type),
        record_size_(RecordSize(type)) {}

  uint64_t record_count() const { return records_.size() / record_size_; }

  Status SetPages(std::string_view pages) {
    Decoder in(pages);
    records_per_page_ = in.Leb();
    in.Require(records_per_page_ > 0);
    if (in.ok())
      first_codes_ = ReadAscending(in, DivideRoundingUp(record_count(), records_per_page_));
    return in.ok() ? OkStatus() : Damaged("its page index cannot be read");
  }

  Task<std::vector<KeyRun>> Find(const KeyFilter& filter) override {
    std::vector<Task<uint64_t>> searches;
    for (const CodeRange codes : filter.Codes()) {
      searches.push_back(
          CountAtMost(codes.first == 0 ? std::nullopt : std::optional(codes.first - 1)));
      searches.push_back(CountAtMost(codes.last));
    }
    const std::vector<uint64_t> ranks = co_await All(searches);
    std::vector<KeyRun> runs;
    for (size_t i = 0; i < ranks.size(); i += 2) {
      const Range run = {ranks[i], ranks[i + 1]};
      if (run.begin > run.end) co_await Unsorted();
      if (filter.tests_each_key()) {
        co_await AddPassing(run, filter, runs);
      } else if (!run.empty()) {
        runs.push_back({run, run.size(), BytesOf(run)});
      }
    }
    co_return runs;
  }

  StatusOr<RowSet> Rows(std::span<const KeyRun> runs, const Extents& bytes) const override {
    RowCollector rows(row_count);
    for (const KeyRun& run : runs) {
      const std::string_view records = bytes.View(run.bytes);
      for (size_t at = record_size_ / 2; at < records.size(); at += record_size_) {
        const auto row = Load<uint32_t>(&records[at]);
        if (row >= row_count) return Damaged("a record names row ", row, " of ", row_count);
        rows.Add(row);
      }
    }
    return rows.Finish();
  }

  Task<> ForEachKey(const KeyVisitor& visit) override {
    const RecordVisitor visit_record = [&](uint64_t code, const char* record) {
      visit(KeyOfCode(code), Load<uint32_t>(record + record_size_ / 2));
    };
    co_await ForEachRecord(records_, visit_record);
  }

  Task<std::vector<std::string>> KeysAt(std::span<const uint32_t> ranks) override {
    if (!ranks.empty() && ranks.back() >= record_count())
      co_await Damaged("a row names record ", ranks.back());
    std::vector<Range> places;
    for (const uint32_t rank : ranks) places.push_back(BytesOf(Range::Sized(rank, 1)));
    const Extents records = co_await file_.ReadAll(places);
    std::vector<std::string> keys;
    keys.reserve(places.size());
    for (const Range place : places)
      keys.push_back(KeyOfCode(type_.Code(records.View(place).data())));
    co_return keys;
  }

 private:
  using RecordVisitor = std::function<void(uint64_t code, const char* record)>;

  static constexpr uint64_t kLargestPage = 64 << 10;
  static constexpr uint64_t kProbesAtOnce = 31;

  Range BytesOf(Range ranks) const {
    return Range{ranks.begin * record_size_, ranks.end * record_size_} + records_.begin;
  }

  Status Unsorted() const {
    return Misfit(Cat("its records are not in order as ", type_.name, " values"));
  }

  Task<> ForEachRecord(Range bytes, const RecordVisitor& visit) {
    constexpr uint64_t kBytesAtOnce = 8 << 20;
    constexpr uint64_t kBytesPerCheck = 64 << 10;
    for (Range rest = bytes; !rest.empty(); rest = rest.WithoutFirst(kBytesAtOnce)) {
      const Bytes records = co_await file_.Read(rest.First(kBytesAtOnce));
      for (size_t at = 0; at < records.size(); at += record_size_) {
        visit(type_.Code(records.data() + at), records.data() + at);
        if (at % kBytesPerCheck == 0) co_await Checkpoint();
      }
    }
  }

  Task<> AddPassing(Range ranks, const KeyFilter& filter, std::vector<KeyRun>& runs) {
    uint64_t rank = ranks.begin;
    uint64_t previous = 0;
    bool is_sorted = true;
    const RecordVisitor add_if_passing = [&](uint64_t code, const char* /*record*/) {
      is_sorted &= std::exchange(previous, code) <= code;
      const Range own = Range::Sized(rank++, 1);
      if (!filter.Matches(KeyOfCode(code))) return;
      if (runs.empty() || runs.back().ranks.end != own.begin) runs.push_back({own});
      const Range run = {runs.back().ranks.begin, own.end};
      runs.back() = {run, run.size(), BytesOf(run)};
    };
    co_await ForEachRecord(BytesOf(ranks), add_if_passing);
    if (!is_sorted) co_await Unsorted();
  }

  Range PageOf(uint64_t code) const {
    const Range all = {0, record_count()};
    if (first_codes_.empty()) return all;
    const size_t pages =
        std::upper_bound(first_codes_.begin(), first_codes_.end(), code) - first_codes_.begin();
    return all.First(pages * records_per_page_)
        .WithoutFirst((pages - std::min<size_t>(pages, 1)) * records_per_page_);
  }

  // How many records have a code up to `code`. Without a page index, each round trip narrows the
  // search 32-fold.
  Task<uint64_t> CountAtMost(std::optional<uint64_t> code) {
    if (!code || *code == UINT64_MAX) co_return code ? record_count() : 0;
    Range bracket = PageOf(*code);
    while (BytesOf(bracket).size() > kLargestPage) {
      const uint64_t step = bracket.size() / (kProbesAtOnce + 1);
      std::vector<Range> probes;
      for (uint64_t i = 1; i <= kProbesAtOnce; ++i) {
        probes.push_back(BytesOf(Range::Sized(bracket.begin + i * step, 1)));
      }
      const Extents records = co_await file_.ReadAll(probes);
      const auto is_at_most = [&](Range probe) {
        return type_.Code(records.View(probe).data()) <= code;
      };
      const uint64_t below = std::count_if(probes.begin(), probes.end(), is_at_most);
      bracket = bracket.WithoutFirst(below * step);
      if (below < kProbesAtOnce) bracket = bracket.First(step);
    }

    const Bytes page = co_await file_.Read(BytesOf(bracket));
    uint64_t count = bracket.begin;
    uint64_t previous = 0;
    for (size_t at = 0; at < page.size(); at += record_size_) {
      const uint64_t current = type_.Code(page.data() + at);
      if (current < previous) co_await Unsorted();
      count += current <= code ? 1 : 0;
      previous = current;
    }
    co_return count;
  }

  File& file_;
  Range records_;
  ValueType type_;
  size_t record_size_;
  uint64_t records_per_page_ = 0;
  std::vector<uint64_t> first_codes_;  // Of each page.
};

// A copy of `record` for each of `rows`, with the row in its second half.
void AppendRecords(std::string_view record, std::span<const uint32_t> rows, RopeWriter& records) {
  constexpr size_t kAtOnce = 1024;
  constexpr size_t kLongestRecord = 16;
  std::array<char, kLongestRecord> padded{};
  record.copy(padded.data(), padded.size());
  std::array<char, kAtOnce * kLongestRecord> bytes;
  for (; !rows.empty(); rows = rows.subspan(std::min(kAtOnce, rows.size()))) {
    char* end = bytes.data();
    for (const uint32_t row : rows.first(std::min(kAtOnce, rows.size()))) {
      std::memcpy(end, padded.data(), padded.size());
      std::memcpy(end + record.size() / 2, &row, sizeof row);
      end += record.size();
    }
    records.out().append(bytes.data(), end - bytes.data());
  }
}

}  // namespace

Task<std::vector<ValueType>> PossibleSortTypes(Container& pack, uint64_t record_count) {
  const Range records = pack.Find(kIndexDataEntry).value_or(Range());
  // Opening has read the start of the file, where Milvus puts the records.
  const uint64_t read = pack.file.slices() ? 0 : Head::kFirstRead;
  const Bytes sample = co_await pack.file.Read(records.First(read - std::min(read, records.begin)));
  std::vector<ValueType> types;
  for (const ValueType& type : ValueType::Scalars()) {
    const size_t step = RecordSize(type);
    bool fits = type.size > 0 && records.size() == record_count * step;
    for (size_t at = 0; fits && at + step <= sample.size(); at += step) {
      const char* record = sample.data() + at;
      fits = type.CanBe(record) && (at == 0 || type.Code(record - step) <= type.Code(record));
    }
    if (fits) types.push_back(type);
  }
  co_return types;
}

Task<std::unique_ptr<PackIndex>> OpenNumericSort(Container& pack, Json meta, ValueType type) {
  const Range records = co_await pack.Require(kIndexDataEntry);
  auto index = std::make_unique<NumericSort>(pack, records, type);
  co_await index->LocateRowArrays(meta["num_rows"].Unsigned());
  index->field.single_valued = true;
  index->valid.count = index->record_count();
  if (type.size == 0 || meta["index_length"].Unsigned() != index->record_count() ||
      records.size() % RecordSize(type) != 0) {
    co_await BadRequest("this pack's records do not have the size of ", type.name, " values");
  }
  // As in Milvus, the bits count only beside the ranks.
  if (index->row_ranks.empty()) index->valid.bits = {};
  if (pack.head) {
    const std::string pages =
        co_await pack.head->ReadSection(pack.file, std::string(kPagesSection));
    co_await index->SetPages(pages);
  }
  co_return index;
}

WrittenIndex WriteNumericSort(const InvertedField& field, const ValueType& type) {
  constexpr size_t kWantedPages = 2048;
  const size_t record_size = RecordSize(type);
  const size_t records_per_page =
      std::max<size_t>(PageChecksums::kPageSize / record_size, field.value_count / kWantedPages);

  RopeWriter records(*field.scratch);
  std::vector<uint64_t> first_codes;
  uint64_t rank = 0;
  std::string record;
  field.ForEach([&](const KeyRows& some) {
    const uint64_t code = CodeOfKey(some.key);
    record.clear();
    type.Put(code, record);
    record.resize(record_size);
    for (rank += some.rows.size(); first_codes.size() * records_per_page < rank;)
      first_codes.push_back(code);
    AppendRecords(record, some.rows, records);
  });

  WrittenIndex index;
  index.meta = {{"index_length", field.value_count}, {"num_rows", field.row_count}};
  index.Add(kIndexDataEntry, records.Finish());
  index.Add(kRowRanksEntry,
            field.ArrayByRow(uint32_t{0}, [](uint32_t& item, uint64_t /*key*/,
                                             uint64_t occurrence) { item = occurrence; }));
  index.Add(kValidityEntry, WriteBits(field.present, 8 * DivideRoundingUp(field.row_count, 64)));
  std::string pages;
  PutLeb(pages, records_per_page);
  PutAscending(pages, first_codes);
  index.sections = {{std::string(kPagesSection), std::move(pages)}};
  return index;
}

}  // namespace packseek
