#include "format/milvus/trie/trie.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/codec/sorted_lists.h"
#include "format/milvus/key_pages.h"
#include "format/milvus/keyed_index.h"
#include "format/milvus/trie/marisa_image.h"

namespace packseek {
namespace {

constexpr std::string_view kListsEntry = "marisa_csr_offsets";

struct KeyPage {
  StringList keys;
  std::vector<Range> lists;  // Counted in rows.
};

Status UnreadableTrie() { return Damaged("its trie and its lists of rows do not agree"); }

// Without our pages, it reads the trie whole and makes one page of it.
class TrieIndex : public KeyedIndex {
 public:
  using KeyedIndex::KeyedIndex;

  Task<> Open() {
    const Range ids = co_await pack_.Require(kTrieIdsEntry);
    co_await LocateRowArrays(ids.size() / 8);
    field.single_valued = true;
    lists_ = pack_.Find(kListsEntry).value_or(Range());
    if (pack_.head) {
      co_await pages_.Open(pack_, *pack_.head);
    } else {
      co_await ReadWhole(ids);
    }
    valid.count = (own_lists_ ? own_lists_->size() : lists_.size()) / 4;
  }

  Task<std::vector<KeyRun>> Find(const KeyFilter& filter) override {
    std::vector<Range> lists;
    const ListVisitor add = [&](std::string_view /*key*/, Range list) { lists.push_back(list); };
    std::vector<Task<>> searches;
    for (size_t i = 0; i < filter.ranges().size(); ++i)
      searches.push_back(ForEachList(filter.ranges()[i], filter, add));
    co_await All(searches);

    std::sort(lists.begin(), lists.end(), [](Range a, Range b) { return a.begin < b.begin; });
    std::vector<KeyRun> runs;
    for (const Range list : lists) {
      if (list.end > valid.count) co_await UnreadableTrie();
      if (runs.empty() || runs.back().ranks.end != list.begin) runs.push_back({list});
      KeyRun& run = runs.back();
      run.ranks.end = list.end;
      run.rows = run.ranks.size();
      if (!own_lists_) run.bytes = Range{4 * run.ranks.begin, 4 * run.ranks.end} + lists_.begin;
    }
    co_return runs;
  }

  StatusOr<RowSet> Rows(std::span<const KeyRun> runs, const Extents& bytes) const override {
    RowCollector rows(row_count);
    for (const KeyRun& run : runs) {
      Decoder in(own_lists_ ? own_lists_->view().substr(4 * run.ranks.begin, 4 * run.rows)
                            : bytes.View(run.bytes));
      while (!in.empty()) {
        const uint32_t row = in.U32();
        if (row >= row_count) return UnreadableTrie();
        rows.Add(row);
      }
    }
    return rows.Finish();
  }

  Task<> ForEachKey(const KeyVisitor& visit) override {
    const Bytes stored = co_await file().Read(lists_);
    const std::string_view rows = own_lists_.value_or(stored).view();
    bool fits = true;
    const ListVisitor visit_rows = [&](std::string_view key, Range list) {
      fits &= list.end <= rows.size() / 4;
      for (uint64_t i = list.begin; i < list.end && fits; ++i)
        visit(key, Load<uint32_t>(&rows[4 * i]));
    };
    const KeyFilter everything = KeyFilter::Everything();
    co_await ForEachList(everything.ranges()[0], everything, visit_rows);
    if (!fits) co_await UnreadableTrie();
  }

 private:
  using ListVisitor = std::function<void(std::string_view key, Range list)>;

  Task<> ForEachList(KeyRange range, const KeyFilter& filter, const ListVisitor& visit) {
    const auto visit_page = [&](const KeyPage& page) {
      const size_t end = range.end ? page.keys.LowerBound(*range.end) : page.keys.size();
      for (size_t i = page.keys.LowerBound(range.begin); i < end; ++i) {
        if (filter.Matches(page.keys[i])) visit(page.keys[i], page.lists[i]);
      }
    };
    if (!pack_.head) {
      visit_page(whole_);
      co_return;
    }
    const KeyPages::Visitor read_page = [&](StringList keys, Decoder& in) {
      KeyPage page = {std::move(keys)};
      for (size_t i = 0; i < page.keys.size(); ++i) {
        const uint64_t begin = in.Leb();
        const uint64_t count = in.Leb();
        in.Require(begin <= row_count && count <= row_count);
        page.lists.push_back(Range::Sized(begin, count));
      }
      if (in.ok()) visit_page(page);
    };
    co_await pages_.ForEach(file(), range, read_page);
  }

  Task<> ReadWhole(Range ids) {
    const Range trie = co_await pack_.Require(kTrieEntry);
    const std::optional<Range> list_starts = pack_.Find(kListStartsEntry);
    std::vector<Task<Bytes>> reads;
    reads.push_back(file().Read(trie));
    reads.push_back(file().Read(list_starts.value_or(ids)));
    const std::vector<Bytes> parts = co_await All(reads);
    const std::optional<StringList> keys = ReadMarisaImage(parts[0].view());
    if (!keys) co_await Damaged("its trie cannot be read");
    if (keys) co_await Arrange(*keys, parts[1].view(), list_starts.has_value());
  }

  // `numbers` are where each key's list starts or, in an older pack, the id of each row.
  Status Arrange(const StringList& keys, std::string_view numbers, bool has_lists) {
    std::vector<uint32_t> starts(keys.size() + 1);
    if (has_lists) {
      if (numbers.size() != 4 * starts.size()) return UnreadableTrie();
      std::memcpy(starts.data(), numbers.data(), numbers.size());
    } else {
      RETURN_IF_ERROR(MakeLists(numbers, starts));
    }
    if (!std::is_sorted(starts.begin(), starts.end())) return UnreadableTrie();
    std::vector<uint32_t> order(keys.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](uint32_t a, uint32_t b) { return keys[a] < keys[b]; });
    for (const uint32_t id : order) {
      whole_.keys.Add(keys[id]);
      whole_.lists.push_back({starts[id], starts[id + 1]});
    }
    return OkStatus();
  }

  Status MakeLists(std::string_view ids, std::vector<uint32_t>& starts) {
    const auto id_of = [&](size_t row) { return Load<uint64_t>(&ids[8 * row]); };
    for (size_t row = 0; row < row_count; ++row) {
      if (id_of(row) == UINT64_MAX) continue;
      if (id_of(row) >= starts.size() - 1) return UnreadableTrie();
      ++starts[id_of(row) + 1];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<uint32_t> rows(starts.back());
    std::vector<uint32_t> next = starts;
    for (uint32_t row = 0; row < row_count; ++row) {
      if (id_of(row) != UINT64_MAX) rows[next[id_of(row)]++] = row;
    }
    own_lists_ = Bytes(BytesOfArray<uint32_t>(rows));
    return OkStatus();
  }

  Range lists_;
  std::optional<Bytes> own_lists_;
  KeyPages pages_;
  KeyPage whole_;
};

}  // namespace

Task<std::unique_ptr<PackIndex>> OpenTrie(Container& pack) {
  auto index = std::make_unique<TrieIndex>(pack);
  co_await index->Open();
  co_return index;
}

StatusOr<WrittenIndex> WriteTrie(const InvertedField& field) {
  if (field.key_bytes > INT32_MAX) return BadInput("a marisa index holds at most 2 GiB");
  // The library builds a trie from all its keys at once.
  const uint64_t need = 3 * field.key_bytes + 96 * field.key_count + 4 * field.value_count;
  if (need > field.scratch->work_bytes()) {
    const uint64_t shares = DivideRoundingUp(field.scratch->memory(), field.scratch->work_bytes());
    return BadRequest("a marisa index is built in memory, and this one needs about ",
                      100 * (need * shares / 100'000'000 + 2),
                      "MB; raise `memory`, or choose a sort index");
  }
  const StringList keys = field.keys().ToList();
  RETURN_IF_ERROR(field.scratch->status());
  MarisaImage trie = WriteMarisaImage(keys);
  std::vector<uint32_t> starts(keys.size() + 1);
  size_t key = 0;
  field.ForEach([&](const KeyRows& some) {
    if (some.are_first) starts[trie.ids[key++] + 1] = some.total();
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<uint32_t> lists(field.value_count);
  key = 0;
  field.ForEach([&](const KeyRows& some) {
    std::copy(some.rows.begin(), some.rows.end(), &lists[starts[trie.ids[key] + 1] - some.total()]);
    key += some.later == 0 ? 1 : 0;
  });

  WrittenIndex index;
  index.meta = {{"marisa_csr_format_version", 1}, {"csr_num_keys", keys.size()}};
  index.Add(kTrieEntry, std::move(trie.bytes));
  index.Add(kTrieIdsEntry,
            field.ArrayByRow(int64_t{-1}, [&](int64_t& id, uint64_t rank, uint64_t /*occurrence*/) {
              id = trie.ids[rank];
            }));
  const auto add_array = [&](std::string_view name, std::span<const uint32_t> numbers) {
    RopeWriter array(*field.scratch);
    for (const uint32_t number : numbers) PutU32(array.out(), number);
    index.Add(name, array.Finish());
  };
  add_array(kListStartsEntry, starts);
  add_array(kListsEntry, lists);
  const auto locate_lists = [&](Range places, std::string& page) {
    for (uint64_t i = places.begin; i < places.end; ++i) {
      PutLeb(page, starts[trie.ids[i]]);
      PutLeb(page, starts[trie.ids[i] + 1] - starts[trie.ids[i]]);
    }
  };
  KeyPages::Write(field, locate_lists, index);
  return index;
}

}  // namespace packseek
