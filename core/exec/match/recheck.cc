#include "exec/match/recheck.h"

#include <algorithm>
#include <utility>

namespace packseek {
namespace {

class RecheckClause : public Clause {
 public:
  RecheckClause(ClausePtr candidates, std::string what, RowTest test)
      : candidates_(std::move(candidates)), what_(std::move(what)), test_(std::move(test)) {}

  Task<Estimate> Prepare(Goal /*goal*/) override {
    const Estimate estimate = co_await candidates_->Prepare(Goal::kAllRows);
    candidate_count_ = estimate.rows;
    co_return Estimate{estimate.rows, estimate.exact && estimate.rows == 0};
  }

  uint64_t Cost(const RowSet& within) override {
    return candidates_->Cost(within) + kBytesPerRow * std::min(candidate_count_, within.size());
  }

  Task<RowSet> Match(const RowSet& within) override {
    RowSet left = co_await candidates_->Match(within);
    checked_ += left.size();
    RowSet passing;
    while (!left.empty()) {
      const RowSet some = RowSet::Of(left.First(kRowsAtOnce));
      const RowSet more = co_await test_(some);
      passing |= more;
      left = left - some;
      co_await Checkpoint();
    }
    co_return passing;
  }

  void Explain(Explanation out) const override {
    candidates_->Explain(out.Add("by reading ", what_, " in ", checked_, " rows of"));
  }

 private:
  static constexpr uint64_t kBytesPerRow = 1024;
  static constexpr uint64_t kRowsAtOnce = 1 << 17;  // Bounds the memory.

  ClausePtr candidates_;
  std::string what_;
  RowTest test_;
  uint64_t candidate_count_ = 0;
  uint64_t checked_ = 0;
};

class AtLeastClause : public Clause {
 public:
  AtLeastClause(size_t fewest, std::vector<ClausePtr> clauses)
      : fewest_(fewest), clauses_(std::move(clauses)) {}

  Task<Estimate> Prepare(Goal /*goal*/) override {
    std::vector<Task<Estimate>> tasks;
    for (const ClausePtr& clause : clauses_) tasks.push_back(clause->Prepare(Goal::kAllRows));
    const std::vector<Estimate> estimates = co_await All(tasks);
    uint64_t sum = 0;
    for (const Estimate estimate : estimates) sum += estimate.rows;
    co_return Estimate{sum / fewest_, false};
  }

  uint64_t Cost(const RowSet& within) override {
    uint64_t cost = 0;
    for (const ClausePtr& clause : clauses_) cost += clause->Cost(within);
    return cost;
  }

  Task<RowSet> Match(const RowSet& within) override {
    std::vector<Task<RowSet>> tasks;
    for (const ClausePtr& clause : clauses_) tasks.push_back(clause->Match(within));
    const std::vector<RowSet> matches = co_await All(tasks);
    std::vector<RowSet> with_count(fewest_ + 1);
    with_count[0] = within;
    for (const RowSet& match : matches) {
      for (size_t count = fewest_; count > 0; --count)
        with_count[count] |= with_count[count - 1] & match;
      co_await Checkpoint();
    }
    co_return with_count.back();
  }

  void Explain(Explanation out) const override {
    const Explanation inner = out.Add("at least ", fewest_, " of");
    for (const ClausePtr& clause : clauses_) clause->Explain(inner);
  }

 private:
  size_t fewest_;
  std::vector<ClausePtr> clauses_;
};

}  // namespace

ClausePtr Recheck(ClausePtr candidates, std::string what, RowTest test) {
  return std::make_unique<RecheckClause>(std::move(candidates), std::move(what), std::move(test));
}

ClausePtr AtLeast(size_t fewest, std::vector<ClausePtr> clauses) {
  return std::make_unique<AtLeastClause>(fewest, std::move(clauses));
}

}  // namespace packseek
