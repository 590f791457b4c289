#include "format/milvus/keyed_index.h"

#include <algorithm>
#include <utility>

#include "base/codec/coding.h"
#include "io/read_cost.h"

namespace packseek {
namespace {

// Reads the rows listed under the keys that pass or, if that is less, each candidate's rank.
class KeyClause : public Clause {
 public:
  KeyClause(KeyedIndex& index, KeyFilter filter)
      : file_(index.file()), index_(index), filter_(std::move(filter)) {}

  Task<Estimate> Prepare(Goal /*goal*/) override {
    // Most pages of keys would be read anyway, if there is a range for each.
    constexpr uint64_t kKeysPerPage = 256;
    constexpr uint64_t kBytesPerLookup = 2 * PageChecksums::kPageSize;
    if (filter_.ranges().size() >
        std::min<uint64_t>(index_.row_count / kKeysPerPage, KeyFilter::kMostLookups))
      filter_ = filter_.AsScanIfLong();
    const Reservation for_lookups = co_await Reserve(filter_.ranges().size() * kBytesPerLookup);
    std::vector<KeyRun> runs = co_await index_.Find(filter_);
    runs_ = std::move(runs);
    Reservation held = co_await Reserve(runs_.size() * sizeof(KeyRun));
    held_ = std::move(held);
    Estimate estimate = {0, index_.field.single_valued || runs_.size() <= 1};
    for (const KeyRun& run : runs_) estimate.rows += run.rows;
    co_return estimate;
  }

  uint64_t Cost(const RowSet& within) override { return std::min(ListCost(), RankCost(within)); }

  Task<RowSet> Match(const RowSet& within) override {
    by_ranks_ = RankCost(within) < ListCost();
    if (by_ranks_) {
      RowSet rows = co_await MatchByRanks(within);
      co_return rows;
    }
    const Extents bytes = co_await file_.ReadAll(ListBytes());
    RowSet rows;
    for (std::span<const KeyRun> rest = runs_; !rest.empty();) {
      const size_t count = std::min(rest.size(), kRunsPerCheck);
      const RowSet more = co_await index_.Rows(rest.first(count), bytes);
      rows |= more;
      rest = rest.subspan(count);
      co_await Checkpoint();
    }
    co_return rows& within;
  }

  void Explain(Explanation out) const override {
    out.Add(runs_.size(), " runs of keys, by ", by_ranks_ ? "the rank of each row" : "their lists");
  }

 private:
  static constexpr size_t kRunsPerCheck = 8192;

  // Of many runs, near ones make one range.
  std::vector<Range> ListBytes() const {
    std::vector<Range> ranges;
    for (const KeyRun& run : runs_) {
      const bool is_near = runs_.size() > KeyFilter::kMostLookups && !ranges.empty() &&
                           run.bytes.begin - ranges.back().end < PageChecksums::kPageSize;
      if (!is_near) ranges.push_back(run.bytes);
      ranges.back().end = run.bytes.end;
    }
    return ranges;
  }

  uint64_t ListCost() const {
    uint64_t cost = 0;
    for (const Range range : ListBytes()) cost += file_.Cost(range);
    return cost;
  }

  uint64_t RankCost(const RowSet& within) const {
    if (index_.row_ranks.empty()) return UINT64_MAX;
    return ScatteredCost(file_, index_.row_ranks, index_.row_count, within);
  }

  Task<RowSet> MatchByRanks(const RowSet& within) {
    std::vector<CodeRange> ranks;
    ranks.reserve(runs_.size());
    for (const KeyRun& run : runs_) ranks.push_back({run.ranks.begin, run.ranks.end - 1});
    RowCollector passing(index_.row_count);
    const ItemVisitor check = [&](uint32_t row, const char* rank) {
      if (Contains(ranks, Load<uint32_t>(rank))) passing.Add(row);
    };
    co_await ForEachItem(file_, index_.row_ranks, 32, within, check);
    // Among numbers, a null has rank 0 too.
    if (!Contains(ranks, 0)) co_return passing.Finish();
    const ClausePtr present = co_await index_.Present();
    const RowSet ranked = passing.Finish();
    RowSet rows = co_await present->Match(ranked);
    co_return rows;
  }

  File& file_;
  KeyedIndex& index_;
  KeyFilter filter_;
  std::vector<KeyRun> runs_;
  bool by_ranks_ = false;
  Reservation held_;
};

}  // namespace

StatusOr<ClausePtr> KeyedIndex::Values(KeyFilter filter) {
  return std::make_unique<KeyClause>(*this, std::move(filter));
}

}  // namespace packseek
