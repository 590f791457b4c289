#include "format/milvus/bitmap/bitmap.h"

#include "base/codec/sorted_lists.h"
#include "base/mutex.h"
#include "format/milvus/key_pages.h"
#include "format/milvus/keyed_index.h"
#include "format/milvus/pack_kind.h"
#include "types/key.h"

namespace packseek {
namespace {

constexpr std::string_view kDataEntry = "bitmap_index_data";
constexpr std::string_view kDraftDataEntry = "BITMAP_INDEX_DATA";
constexpr size_t kMostKeysInHead = 4096;

// Where each (value, bitmap) pair starts and how many rows come before it, and then the totals.
struct Pairs {
  void Add(std::string_view key, uint64_t size, uint64_t row_count) {
    keys.Add(key);
    offsets.push_back(offsets.back() + size);
    rows.push_back(rows.back() + row_count);
  }

  static Pairs Read(StringList keys, Decoder& in) {
    const size_t count = keys.size() + 1;
    return {std::move(keys), ReadAscending(in, count), ReadAscending(in, count)};
  }

  StringList keys;
  std::vector<uint64_t> offsets = {0};
  std::vector<uint64_t> rows = {0};
};

struct Pair {
  std::string key;
  RowSet rows;
};

// None if `in` does not begin with a whole and valid pair.
std::optional<Pair> ReadPair(Decoder& in, const ValueType& type) {
  const std::string_view value = in.Take(type.size == 0 ? in.U64() : type.size);
  const size_t size = RowSet::SerializedSize(in.rest());
  std::optional<RowSet> rows = size == 0 ? std::nullopt : RowSet::Deserialize(in.Take(size));
  if (!rows) return std::nullopt;
  return Pair{type.size == 0 ? std::string(value) : KeyOfCode(type.Code(value.data())),
              *std::move(rows)};
}

class Bitmap : public KeyedIndex {
 public:
  Bitmap(Container& pack, Range data, ValueType type)
      : KeyedIndex(pack), file_(pack.file), data_(data), type_(type) {}

  // The head has few pairs itself, and locates the pages of many.
  Task<> ReadSideTable(const Head& head) {
    if (pack_.Find(KeyPages::kEntry)) {
      co_await pages_.emplace().Open(pack_, head);
      co_return;
    }
    const std::string section = co_await head.ReadSection(file_, std::string(kPagesSection));
    Decoder in(section);
    pairs_ = Pairs::Read(ReadKeys(in, in.Count(in.Leb())), in);
    if (!in.ok()) co_await Damaged("its page index cannot be read");
  }

  Task<std::vector<KeyRun>> Find(const KeyFilter& filter) override {
    std::vector<KeyRun> runs;
    const RunVisitor add = [&](std::string_view /*key*/, KeyRun run) { runs.push_back(run); };
    std::vector<Task<>> searches;
    for (size_t i = 0; i < filter.ranges().size(); ++i)
      searches.push_back(ForEachRun(filter.ranges()[i], filter, add));
    co_await All(searches);
    const auto by_rank = [](const KeyRun& a, const KeyRun& b) {
      return a.ranks.begin < b.ranks.begin;
    };
    if (searches.size() > 1) std::sort(runs.begin(), runs.end(), by_rank);
    co_return runs;
  }

  StatusOr<RowSet> Rows(std::span<const KeyRun> runs, const Extents& bytes) const override {
    RowSet rows;
    for (const KeyRun& run : runs) {
      Decoder in(bytes.View(run.bytes));
      const std::optional<Pair> pair = ReadPair(in, type_);
      if (!pair) return Unreadable(run.bytes.begin);
      rows |= pair->rows;
    }
    return rows;
  }

  Task<> ForEachKey(const KeyVisitor& visit) override {
    const KeyFilter everything = KeyFilter::Everything();
    const Bytes whole = co_await file_.Read(data_);
    const Extents bytes(data_.begin, whole);
    Status status;
    const RunVisitor visit_rows = [&](std::string_view key, KeyRun run) {
      const StatusOr<RowSet> rows = Rows(std::span(&run, 1), bytes);
      status.Update(rows.status());
      for (const uint32_t row : rows.value_or(RowSet()).ToVector()) visit(key, row);
    };
    co_await ForEachRun(everything.ranges()[0], everything, visit_rows);
    co_await status;
  }

 private:
  using RunVisitor = std::function<void(std::string_view key, KeyRun run)>;

  Task<> ForEachRun(KeyRange range, const KeyFilter& filter, const RunVisitor& visit) {
    const auto visit_among = [&](const Pairs& pairs) {
      const size_t end = range.end ? pairs.keys.LowerBound(*range.end) : pairs.keys.size();
      for (size_t i = pairs.keys.LowerBound(range.begin); i < end; ++i) {
        if (!filter.Matches(pairs.keys[i])) continue;
        const Range ranks = {pairs.rows[i], pairs.rows[i + 1]};
        visit(pairs.keys[i],
              {ranks, ranks.size(), Range{pairs.offsets[i], pairs.offsets[i + 1]} + data_.begin});
      }
    };
    if (!pages_) {
      co_await ScanPast(range);
      const ReaderLock lock(mutex_);
      visit_among(pairs_);
      co_return;
    }
    const KeyPages::Visitor read_page = [&](StringList keys, Decoder& in) {
      const Pairs pairs = Pairs::Read(std::move(keys), in);
      if (in.ok()) visit_among(pairs);
    };
    co_await pages_->ForEach(file_, range, read_page);
  }

  Status Unreadable(uint64_t offset) const {
    return Misfit(Cat("the bitmap at byte ", offset, " cannot be read as that of the next ",
                      type_.name, " value"));
  }

  // The bytes after the known pairs; empty if those reach past `range`.
  Range UnscannedFor(const KeyRange& range) const {
    const ReaderLock lock(mutex_);
    const StringList& keys = pairs_.keys;
    const bool is_past =
        !keys.empty() && range.end && KeyRange::After(keys[keys.size() - 1]) >= *range.end;
    return is_past ? Range() : unscanned();
  }
  Range unscanned() const { return data_.WithoutFirst(pairs_.offsets.back()); }

  // Without a page index, a pair can be found only by reading all before it.
  Task<> ScanPast(const KeyRange& range) {
    constexpr uint64_t kLargestStep = 8 << 20;
    uint64_t step = kLargeRead;
    for (Range rest = UnscannedFor(range); !rest.empty();) {
      const Range window = rest.First(step);
      const Bytes bytes = co_await file_.Read(window);
      co_await AddPairs(window, bytes.view());
      rest = UnscannedFor(range);
      if (step < kLargestStep || window.begin == rest.begin) step *= 4;
    }
  }

  Status AddPairs(Range window, std::string_view bytes) {
    const WriterLock lock(mutex_);
    if (window.begin != unscanned().begin) return OkStatus();  // Another search was faster.
    Decoder in(bytes);
    while (const std::optional<Pair> pair = ReadPair(in, type_)) {
      const StringList& keys = pairs_.keys;
      if ((!keys.empty() && pair->key <= keys[keys.size() - 1]) || pair->rows.back() >= row_count)
        return Unreadable(unscanned().begin);
      pairs_.Add(pair->key, window.end - in.rest().size() - unscanned().begin, pair->rows.size());
    }
    return window.end == data_.end && !unscanned().empty() ? Unreadable(unscanned().begin)
                                                           : OkStatus();
  }

  File& file_;
  Range data_;
  ValueType type_;
  mutable SharedMutex mutex_;
  Pairs pairs_;  // Without a head, those that searches have come to so far.
  std::optional<KeyPages> pages_;
};

StatusOr<Range> FindBitmaps(const Container& pack) {
  return pack.Require(pack.Find(kDraftDataEntry) ? kDraftDataEntry : kDataEntry);
}

// Whether `start` could begin pairs of that type: each key is one of the type's and above the last,
// and is followed by one of the two marks of a Roaring bitmap.
bool StartsWithPairsOf(const ValueType& type, std::string_view start) {
  std::optional<std::string> previous;
  for (Decoder in(start); !in.empty();) {
    const std::string_view value = in.Take(type.size == 0 ? in.U64() : type.size);
    Decoder bitmap = in;
    const uint16_t mark = bitmap.U16();
    if (!bitmap.ok()) return previous.has_value();
    if ((mark != 12346 && mark != 12347) || (type.size > 0 && !type.CanBe(value.data())))
      return false;
    std::string key = type.size == 0 ? std::string(value) : KeyOfCode(type.Code(value.data()));
    if (previous && key < *previous) return false;
    previous = std::move(key);
    const size_t size = RowSet::SerializedSize(in.rest());
    if (size == 0) break;  // It goes on past `start`.
    in.Take(size);
  }
  return true;
}

}  // namespace

std::string BitmapMetaToJson(std::string_view yaml) {
  std::string json;
  for (const std::string_view key : {"bitmap_index_length", "bitmap_index_num_rows"}) {
    std::string_view rest = yaml.substr(std::min(yaml.find(key), yaml.size()));
    rest.remove_prefix(std::min(rest.find_first_not_of("\": ", key.size()), rest.size()));
    json += Cat(json.empty() ? "{\"" : ",\"", key,
                "\":", rest.substr(0, rest.find_first_not_of("0123456789")));
  }
  return json + "}";
}

Task<std::vector<ValueType>> PossibleBitmapTypes(Container& pack) {
  constexpr size_t kLongestKey = 1 << 16;
  const Range data = co_await FindBitmaps(pack);
  const Bytes start = co_await pack.file.Read(data.First(kLongestKey + 16));
  std::vector<ValueType> types;
  for (const ValueType& type : ValueType::Scalars()) {
    if (StartsWithPairsOf(type, start.view())) types.push_back(type);
  }
  co_return types;
}

std::optional<RowSet> RowsInBitmaps(std::string_view data) {
  for (const ValueType& type : ValueType::Scalars()) {
    RowSet rows;
    Decoder in(data);
    while (!in.empty()) {
      const std::optional<Pair> pair = ReadPair(in, type);
      in.Require(pair.has_value());
      if (pair) rows |= pair->rows;
    }
    if (in.ok()) return rows;
  }
  return std::nullopt;
}

Task<std::unique_ptr<PackIndex>> OpenBitmap(Container& pack, Json meta, ValueType type) {
  const Range data = co_await FindBitmaps(pack);
  auto index = std::make_unique<Bitmap>(pack, data, type);
  co_await index->LocateRowArrays(meta["bitmap_index_num_rows"].Unsigned());
  // Milvus leaves out the bits only if its field is not nullable. Its draft layout never had them,
  // and a conversion that records a name or a type may lack them too: there, a row without keys is
  // null.
  const bool has_nulls_unmarked =
      pack.Find(kDraftDataEntry) || !meta[kFieldMetaKey].is_null() || !meta[kTypeMetaKey].is_null();
  if (!pack.Find(kValidityEntry) && !has_nulls_unmarked) index->valid.count = index->row_count;
  if (pack.head) co_await index->ReadSideTable(*pack.head);
  co_return index;
}

StatusOr<WrittenIndex> WriteBitmap(const InvertedField& field, const ValueType& type) {
  RopeWriter data(*field.scratch);
  RopeWriter offsets(*field.scratch);
  RopeWriter counts(*field.scratch);
  uint64_t count = 0;
  const auto mark = [&] {
    PutU64(offsets.out(), data.size());
    PutU64(counts.out(), count);
  };
  mark();
  RowSet rows;
  field.ForEach([&](const KeyRows& some) {
    rows.Add(some.rows);
    if (some.later > 0) return;
    if (type.size == 0) {
      PutU64(data.out(), some.key.size());
      data.out() += some.key;
    } else {
      type.Put(CodeOfKey(some.key), data.out());
    }
    rows.Serialize(data.out());
    count += std::exchange(rows, {}).size();
    mark();
  });
  const auto put_marks = [marks = std::array{offsets.Finish(), counts.Finish()}](
                             Range places, std::string& page) {
    for (const Rope& array : marks)
      PutAscending(page, array.Items<uint64_t>({places.begin, places.end + 1}));
  };
  if (data.size() >= INT32_MAX) return BadInput("a bitmap index holds at most 2 GiB");

  WrittenIndex index;
  index.meta = {{"bitmap_index_length", field.key_count},
                {"bitmap_index_num_rows", field.row_count}};
  index.Add(kDataEntry, data.Finish());
  // Always written: without it, an empty array could not be told from null.
  index.Add(kValidityEntry, WriteBits(field.present, DivideRoundingUp(field.row_count, 8)));
  if (field.key_count > kMostKeysInHead) {
    KeyPages::Write(field, put_marks, index);
    return index;
  }
  const StringList keys = field.keys().ToList();
  std::string pages;
  PutLeb(pages, keys.size());
  PutKeys(pages, keys);
  put_marks({0, keys.size()}, pages);
  index.sections = {{std::string(kPagesSection), std::move(pages)}};
  return index;
}

}  // namespace packseek
