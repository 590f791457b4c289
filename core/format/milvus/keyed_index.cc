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
    std::vector<KeyRun> runs = co_await index_.Find(filter_);
    runs_ = std::move(runs);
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
    std::vector<Range> ranges;
    for (const KeyRun& run : runs_) ranges.push_back(run.bytes);
    const Extents bytes = co_await file_.ReadAll(std::move(ranges));
    const RowSet rows = co_await index_.Rows(runs_, bytes);
    co_return rows& within;
  }

  void Explain(Explanation out) const override {
    out.Add(runs_.size(), " runs of keys, by ", by_ranks_ ? "the rank of each row" : "their lists");
  }

 private:
  uint64_t ListCost() const {
    uint64_t cost = 0;
    for (const KeyRun& run : runs_) cost += file_.Cost(run.bytes);
    return cost;
  }

  uint64_t RankCost(const RowSet& within) const {
    if (index_.row_ranks.empty()) return UINT64_MAX;
    return ScatteredCost(file_, index_.row_ranks, index_.row_count, within);
  }

  Task<RowSet> MatchByRanks(const RowSet& within) {
    std::vector<CodeRange> ranks;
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
};

}  // namespace

StatusOr<ClausePtr> KeyedIndex::Values(KeyFilter filter) {
  return std::make_unique<KeyClause>(*this, std::move(filter));
}

}  // namespace packseek
