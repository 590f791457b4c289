#include "format/milvus/sort/string_sort.h"

#include <algorithm>
#include <functional>

#include "base/codec/sorted_lists.h"
#include "format/milvus/keyed_index.h"

namespace packseek {
namespace {

constexpr uint64_t kStringSortVersion = 1;
constexpr std::string_view kEndMark = "ROSGNRTS";

// Where each page of strings starts, and then where the last ends.
struct Pages {
  StringList separators;
  std::vector<uint64_t> ranks = {0};
  std::vector<uint64_t> offsets = {0};
};

// Some neighbouring strings: their ranks, and their offsets among the strings.
struct StringRun {
  Range ranks;
  Range offsets;
};

// A place between two strings.
struct Mark {
  uint64_t rank = 0;
  uint64_t string = 0;
  uint64_t postings = 0;
};

Status Unreadable() { return Damaged("its strings cannot be read"); }

class StringSort : public KeyedIndex {
 public:
  StringSort(Container& pack, Pages pages)
      : KeyedIndex(pack), file_(pack.file), pages_(std::move(pages)) {}

  Status Locate(Range data) {
    const uint64_t count = pages_.ranks.back();
    string_offsets_ = Range::Sized(data.begin + 4, 4 * count);
    strings_ = Range::Sized(string_offsets_.end, pages_.offsets.back());
    posting_offsets_ = Range::Sized(strings_.end, 4 * count);
    postings_ = {posting_offsets_.end, data.WithoutLast(kEndMark.size()).end};
    return count <= row_count && data.Contains(postings_) ? OkStatus() : Unreadable();
  }

  uint64_t RowsBetween(Mark begin, Mark end) const {
    return (end.postings - begin.postings) / 4 - (end.rank - begin.rank);
  }
  Mark end() const { return {pages_.ranks.back(), strings_.size(), postings_.size()}; }

  Task<std::vector<KeyRun>> Find(const KeyFilter& filter) override {
    std::vector<Task<Mark>> seeks;
    for (size_t i = 0; i < filter.ranges().size(); ++i) {
      const KeyRange range = filter.ranges()[i];
      seeks.push_back(Seek(range.begin));
      seeks.push_back(Seek(range.end));
    }
    const std::vector<Mark> marks = co_await All(seeks);

    std::vector<KeyRun> runs;
    const auto add = [&](Mark begin, Mark after) {
      if (!filter.tests_each_key() || runs.empty() || runs.back().ranks.end != begin.rank)
        runs.push_back({{begin.rank}, 0, {begin.postings + postings_.begin}});
      runs.back().ranks.end = after.rank;
      runs.back().rows += RowsBetween(begin, after);
      runs.back().bytes.end = after.postings + postings_.begin;
    };
    const Visitor add_if_passing = [&](std::string_view key, Mark begin, Mark after) {
      if (filter.Matches(key)) add(begin, after);
    };
    for (size_t i = 0; i < marks.size(); i += 2) {
      const StringRun stretch = {{marks[i].rank, marks[i + 1].rank},
                                 {marks[i].string, marks[i + 1].string}};
      if (filter.tests_each_key()) {
        co_await ForEach(stretch, add_if_passing);
      } else if (!stretch.ranks.empty()) {
        add(marks[i], marks[i + 1]);
      }
    }
    for (const KeyRun& run : runs) {
      if (!postings_.Contains(run.bytes) || run.rows > row_count) co_await Unreadable();
    }
    co_return runs;
  }

  StatusOr<RowSet> Rows(std::span<const KeyRun> runs, const Extents& bytes) const override {
    RowCollector rows(row_count);
    for (const KeyRun& run : runs) {
      Decoder in(bytes.View(run.bytes));
      while (!in.empty()) {
        for (size_t count = in.Count(in.U32()); count > 0; --count) {
          const uint32_t row = in.U32();
          in.Require(row < row_count);
          rows.Add(row);
        }
      }
      if (!in.ok()) return Damaged("the postings at byte ", run.bytes.begin, " cannot be read");
    }
    return rows.Finish();
  }

  Task<> ForEachKey(const KeyVisitor& visit) override {
    const Bytes lists = co_await file_.Read(postings_);
    Decoder in(lists.view());
    const Visitor visit_rows = [&](std::string_view key, Mark begin, Mark /*after*/) {
      in.Require(begin.postings == lists.size() - in.rest().size());
      for (size_t count = in.Count(in.U32()); count > 0; --count) visit(key, in.U32());
    };
    const StringRun all = {{0, end().rank}, {0, end().string}};
    co_await ForEach(all, visit_rows);
    if (!in.ok() || !in.empty()) co_await Unreadable();
  }

  Task<std::vector<std::string>> KeysAt(std::span<const uint32_t> ranks) override {
    if (!ranks.empty() && ranks.back() >= end().rank)
      co_await Damaged("a row names string ", ranks.back());
    std::vector<Task<std::string>> reads;
    for (const uint32_t rank : ranks) reads.push_back(KeyAt(rank));
    std::vector<std::string> keys = co_await All(reads);
    co_return keys;
  }

 private:
  using Visitor = std::function<void(std::string_view key, Mark begin, Mark after)>;

  static constexpr uint64_t kLargestPage = 64 << 10;
  static constexpr uint64_t kProbesAtOnce = 31;
  static constexpr uint64_t kKeysPerCheck = 1024;

  static Range OffsetsOf(Range array, Range ranks) {
    return array.First(4 * ranks.end).WithoutFirst(4 * ranks.begin);
  }

  Task<std::string> KeyAt(uint32_t rank) {
    const Bytes offsets = co_await file_.Read(OffsetsOf(string_offsets_, Range::Sized(rank, 2)));
    Decoder in(offsets.view());
    const Range place = {in.U32(), in.empty() ? strings_.size() : in.U32()};
    if (!strings_.Contains(place + strings_.begin)) co_await Unreadable();
    const Bytes key = co_await file_.Read(place.WithoutFirst(4) + strings_.begin);
    co_return std::string(key.view());
  }

  // Before the first string that is at least `key`; with no key, after the last.
  Task<Mark> Seek(std::optional<std::string> key) {
    if (!key || key->empty()) co_return key ? Mark() : end();
    const size_t page = pages_.separators.LowerBound(*key);
    StringRun stretch = {{pages_.ranks[page], pages_.ranks[page + 1]},
                         {pages_.offsets[page], pages_.offsets[page + 1]}};
    while (stretch.offsets.size() > kLargestPage && stretch.ranks.size() > kProbesAtOnce) {
      const StringRun narrower = co_await Narrow(stretch, *key);
      stretch = narrower;
    }
    std::optional<Mark> found;
    Mark last = end();
    const Visitor compare = [&](std::string_view other, Mark begin, Mark after) {
      if (!found && other >= key) found = begin;
      last = after;
    };
    co_await ForEach(stretch, compare);
    co_return found.value_or(last);
  }

  // Without a page index, two round trips narrow the search 32-fold.
  Task<StringRun> Narrow(StringRun stretch, std::string_view key) {
    const uint64_t step = stretch.ranks.size() / (kProbesAtOnce + 1);
    std::vector<Task<Bytes>> offset_reads;
    for (uint64_t i = 1; i <= kProbesAtOnce; ++i) {
      const Range two_ranks = Range::Sized(stretch.ranks.begin + i * step - 1, 2);
      offset_reads.push_back(file_.Read(OffsetsOf(string_offsets_, two_ranks)));
    }
    const std::vector<Bytes> offsets = co_await All(offset_reads);

    // Each probe is the last string of a step.
    std::vector<Range> probes;
    std::vector<Task<Bytes>> string_reads;
    for (const Bytes& pair : offsets) {
      Decoder in(pair.view());
      const Range probe = probes.emplace_back(Range{in.U32(), in.U32()});
      if (!stretch.offsets.Contains(probe)) co_await Unreadable();
      string_reads.push_back(file_.Read(probe.WithoutFirst(4).First(key.size()) + strings_.begin));
    }
    const std::vector<Bytes> strings = co_await All(string_reads);

    size_t below = 0;
    while (below < kProbesAtOnce && strings[below].view() < key) ++below;
    stretch.ranks = stretch.ranks.WithoutFirst(below * step);
    if (below > 0) stretch.offsets.begin = probes[below - 1].end;
    if (below < kProbesAtOnce)
      stretch = {stretch.ranks.First(step), {stretch.offsets.begin, probes[below].end}};
    co_return stretch;
  }

  Task<> ForEach(StringRun stretch, const Visitor& visit) {
    std::vector<Task<Bytes>> reads;
    reads.push_back(file_.Read(stretch.offsets + strings_.begin));
    reads.push_back(
        file_.Read(OffsetsOf(posting_offsets_, {stretch.ranks.begin, stretch.ranks.end + 1})));
    const std::vector<Bytes> parts = co_await All(reads);

    Decoder strings(parts[0].view());
    Decoder offsets(parts[1].view());
    const auto mark_at = [&](uint64_t rank) {
      return Mark{rank, stretch.offsets.end - strings.rest().size(),
                  rank == end().rank ? postings_.size() : offsets.U32()};
    };
    Mark mark = mark_at(stretch.ranks.begin);
    while (mark.rank < stretch.ranks.end && strings.ok()) {
      const std::string_view key = strings.Take(strings.U32());
      const Mark after = mark_at(mark.rank + 1);
      visit(key, std::exchange(mark, after), after);
      if (mark.rank % kKeysPerCheck == 0) co_await Checkpoint();
    }
    if (!strings.ok() || !offsets.ok() || !strings.empty()) co_await Unreadable();
  }

  File& file_;
  Pages pages_;
  Range string_offsets_;
  Range strings_;
  Range posting_offsets_;
  Range postings_;
};

Task<Pages> ReadPages(Container& pack, const Head& head) {
  const std::string bytes = co_await head.ReadSection(pack.file, std::string(kPagesSection));
  Decoder in(bytes);
  Pages pages;
  pages.separators = ReadKeys(in, in.Count(in.Leb()));
  pages.ranks = ReadAscending(in, pages.separators.size() + 2);
  pages.offsets = ReadAscending(in, pages.separators.size() + 2);
  if (!in.ok()) co_await Damaged("its page index cannot be read");
  co_return pages;
}

// All strings as one page. Where they end follows only from the last one's offset and length.
Task<Pages> MeasureStrings(File& file, Range data) {
  const Bytes first = co_await file.Read(data.First(4));
  const uint64_t count = Decoder(first.view()).U32();
  uint64_t size = 0;
  if (count > 0) {
    const Bytes offset = co_await file.Read(data.WithoutFirst(4 * count).First(4));
    size = Decoder(offset.view()).U32();
    const Bytes length = co_await file.Read(data.WithoutFirst(4 + 4 * count + size).First(4));
    size += 4 + uint64_t{Decoder(length.view()).U32()};
  }
  Pages pages;
  pages.ranks.push_back(count);
  pages.offsets.push_back(size);
  co_return pages;
}

Task<Pages> FindPages(Container& pack, Range data) {
  return pack.head ? ReadPages(pack, *pack.head) : MeasureStrings(pack.file, data);
}

}  // namespace

Task<std::unique_ptr<PackIndex>> OpenStringSort(Container& pack, Json meta) {
  if (meta["version"].Unsigned() != kStringSortVersion)
    co_await Unsupported("this version of string sort index");
  std::unique_ptr<PackIndex> index =
      co_await OpenSortedStrings(pack, kIndexDataEntry, meta["num_rows"].Unsigned());
  co_return index;
}

Task<std::unique_ptr<PackIndex>> OpenSortedStrings(Container& pack, std::string_view entry,
                                                   std::optional<uint64_t> rows) {
  const Range data = co_await pack.Require(entry);
  Pages pages = co_await FindPages(pack, data);
  auto index = std::make_unique<StringSort>(pack, std::move(pages));
  co_await index->LocateRowArrays(rows);
  co_await index->Locate(data);
  index->field.single_valued = true;
  index->valid.count = index->RowsBetween(Mark(), index->end());
  co_return index;
}

StatusOr<WrittenIndex> WriteStringSort(const InvertedField& field) {
  constexpr uint64_t kWantedPages = 1024;
  const uint64_t strings_size = field.key_bytes + 4 * field.key_count;
  if (strings_size + 12 * field.key_count + 4 * field.value_count > INT32_MAX) {
    return BadInput("a string sort index holds at most 2 GiB");
  }
  const uint64_t page_size = std::max(PageChecksums::kPageSize, strings_size / kWantedPages);

  RopeWriter data(*field.scratch);
  RopeWriter strings(*field.scratch);
  RopeWriter posting_offsets(*field.scratch);
  RopeWriter postings(*field.scratch);
  Pages pages;
  uint64_t rank = 0;
  std::string previous;
  const auto start_key = [&](const KeyRows& first) {
    if (strings.size() - pages.offsets.back() >= page_size) {
      pages.separators.Add(Separator(previous, first.key));
      pages.ranks.push_back(rank);
      pages.offsets.push_back(strings.size());
    }
    PutU32(data.out(), strings.size());
    PutU32(strings.out(), first.key.size());
    strings.out() += previous = first.key;
    PutU32(posting_offsets.out(), postings.size());
    PutU32(postings.out(), first.total());
    ++rank;
  };
  PutU32(data.out(), field.key_count);
  field.ForEach([&](const KeyRows& some) {
    if (some.are_first) start_key(some);
    PutArray(postings.out(), some.rows);
  });
  pages.ranks.push_back(rank);
  pages.offsets.push_back(strings.size());
  for (RopeWriter* part : {&strings, &posting_offsets, &postings}) part->MoveTo(data);
  data.out() += kEndMark;

  WrittenIndex index;
  index.meta = {{"version", kStringSortVersion}, {"num_rows", field.row_count}};
  index.Add(kIndexDataEntry, data.Finish());
  index.Add(kValidityEntry, WriteBits(field.present, DivideRoundingUp(field.row_count, 8)));
  index.Add(kRowRanksEntry,
            field.ArrayByRow(uint32_t{UINT32_MAX}, [](uint32_t& item, uint64_t key,
                                                      uint64_t /*occurrence*/) { item = key; }));
  std::string section;
  PutLeb(section, pages.separators.size());
  PutKeys(section, pages.separators);
  PutAscending(section, pages.ranks);
  PutAscending(section, pages.offsets);
  index.sections = {{std::string(kPagesSection), std::move(section)}};
  return index;
}

}  // namespace packseek
