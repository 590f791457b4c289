#include "exec/match/boolean.h"

#include <algorithm>
#include <utility>

namespace packseek {
namespace {

// Zeroes the scores of the rows that are not in `matched`.
void KeepScoresOf(const RowSet& matched, std::span<const uint32_t> rows, std::span<float> scores) {
  // Nearly always, all the rows being scored are here.
  if (rows.size() == matched.size() &&
      std::equal(rows.begin(), rows.end(), matched.ToVector().begin())) {
    return;
  }
  for (size_t i = 0; i < rows.size(); ++i) {
    if (!matched.Contains(rows[i])) scores[i] = 0;
  }
}

BlockMaxima Combine(const BlockMaxima& a, const BlockMaxima& b, bool needs_both) {
  BlockMaxima both;
  for (auto i = a.begin(), j = b.begin(); i != a.end() && j != b.end();) {
    const float sum = i->score + j->score;
    const uint32_t end = std::min(i->end, j->end);
    both.push_back({end, needs_both ? sum : std::max({sum, i->score, j->score})});
    if (i->end == end) ++i;
    if (j->end == end) ++j;
  }
  return both;
}

std::vector<ClausePtr> ListOfTwo(ClausePtr a, ClausePtr b) {
  std::vector<ClausePtr> pair;
  pair.push_back(std::move(a));
  pair.push_back(std::move(b));
  return pair;
}

class EverythingClause : public Clause {
 public:
  explicit EverythingClause(uint32_t row_count) : row_count_(row_count) {}

  Task<Estimate> Prepare(Goal /*goal*/) override { co_return Estimate{row_count_, true}; }
  uint64_t Cost(const RowSet& /*within*/) override { return 0; }
  Task<RowSet> Match(const RowSet& within) override { co_return within; }
  void Explain(Explanation out) const override { out.Add("every row"); }

 private:
  uint32_t row_count_;
};

class ListedClause : public Clause {
 public:
  explicit ListedClause(RowSet rows) : rows_(std::move(rows)) {}

  Task<Estimate> Prepare(Goal /*goal*/) override { co_return Estimate{rows_.size(), true}; }
  uint64_t Cost(const RowSet& /*within*/) override { return 0; }
  Task<RowSet> Match(const RowSet& within) override { co_return within& rows_; }
  void Explain(Explanation out) const override { out.Add(rows_.size(), " given rows"); }

 private:
  RowSet rows_;
};

// Prepares its children side by side; its cost and scores are the sums of theirs.
class ParentClause : public Clause {
 public:
  explicit ParentClause(std::vector<ClausePtr> children) : children_(std::move(children)) {}

  uint64_t Cost(const RowSet& within) override {
    uint64_t cost = 0;
    for (const ClausePtr& child : children_) cost += child->Cost(within);
    return cost;
  }

 protected:
  Task<std::vector<Estimate>> PrepareChildren(Goal goal) {
    std::vector<Task<Estimate>> tasks;
    for (const ClausePtr& child : children_) tasks.push_back(child->Prepare(goal));
    std::vector<Estimate> estimates = co_await All(tasks);
    co_return estimates;
  }

  Task<std::vector<RowSet>> MatchChildren(const RowSet& within) {
    std::vector<Task<RowSet>> tasks;
    for (const ClausePtr& child : children_) tasks.push_back(child->Match(within));
    std::vector<RowSet> matches = co_await All(tasks);
    co_return matches;
  }

  Task<std::vector<float>> SumScores(std::span<const uint32_t> rows) {
    const uint64_t bytes = uint64_t{rows.size()} * children_.size() * sizeof(float);
    const Reservation held = co_await Reserve(bytes);
    std::vector<Task<std::vector<float>>> tasks;
    for (const ClausePtr& child : children_) tasks.push_back(child->Score(rows));
    const std::vector<std::vector<float>> parts = co_await All(tasks);
    std::vector<float> sums(rows.size());
    for (const std::vector<float>& part : parts) {
      for (size_t i = 0; i < sums.size(); ++i) sums[i] += part[i];
    }
    co_return sums;
  }

  // These add up in the same order as the scores do, so rounding cannot lift a score above them.
  Task<BlockMaxima> SumBlockMaxima(bool needs_all) {
    std::vector<Task<BlockMaxima>> tasks;
    for (const ClausePtr& child : children_) tasks.push_back(child->FindBlockMaxima());
    const std::vector<BlockMaxima> parts = co_await All(tasks);
    BlockMaxima sums = {{.score = needs_all ? 0 : BlockMax::kNoMatch}};
    for (const BlockMaxima& part : parts) {
      sums = Combine(sums, part, needs_all);
      co_await Checkpoint();
    }
    co_return sums;
  }

  // Empty unless all can be walked.
  Task<std::vector<ScorerPtr>> ScorersOfChildren(Status& damage) {
    std::vector<ScorerPtr> scorers;
    for (size_t i = 0; i < children_.size() && children_.size() <= kMostScorers; ++i) {
      ScorerPtr scorer = co_await children_[i]->NewScorer(damage);
      if (!scorer) co_return std::vector<ScorerPtr>();
      scorers.push_back(std::move(scorer));
    }
    co_return scorers;
  }

  void ExplainChildren(const Explanation& out) const {
    for (const ClausePtr& child : children_) child->Explain(out);
  }

  std::vector<ClausePtr> children_;
};

class AndClause : public ParentClause {
 public:
  using ParentClause::ParentClause;

  Task<Estimate> Prepare(Goal /*goal*/) override {
    const std::vector<Estimate> estimates = co_await PrepareChildren(Goal::kAllRows);
    uint64_t fewest = UINT64_MAX;
    for (size_t i = 0; i < children_.size(); ++i) {
      is_empty_ |= estimates[i].exact && estimates[i].rows == 0;
      fewest = std::min(fewest, estimates[i].rows);
      const auto place = std::partition_point(rarest_first_.begin(), rarest_first_.end(),
                                              [&](Child c) { return c.rows <= estimates[i].rows; });
      rarest_first_.insert(place, {i, estimates[i].rows});
    }
    co_return Estimate{fewest, is_empty_};
  }

  uint64_t Cost(const RowSet& within) override {
    return is_empty_ ? 0 : ParentClause::Cost(within);
  }

  // Each wave narrows the rows that later ones must look at.
  Task<RowSet> Match(const RowSet& within) override {
    matched_ = is_empty_ ? RowSet() : within;
    std::vector<Child> waiting = rarest_first_;
    while (!waiting.empty() && !matched_.empty()) {
      std::vector<Task<RowSet>> wave = NextWave(waiting);
      const std::vector<RowSet> matches = co_await All(wave);
      for (const RowSet& match : matches) matched_ = matched_ & match;
    }
    co_return matched_;
  }

  Task<std::vector<float>> Score(std::span<const uint32_t> rows) override {
    std::vector<float> scores = co_await SumScores(rows);
    KeepScoresOf(matched_, rows, scores);
    co_return scores;
  }

  Task<BlockMaxima> FindBlockMaxima() override { return SumBlockMaxima(/*needs_all=*/true); }

  Task<ScorerPtr> NewScorer(Status& damage) override {
    std::vector<ScorerPtr> scorers = co_await ScorersOfChildren(damage);
    if (scorers.empty()) co_return nullptr;
    co_return NewConjunctionScorer(std::move(scorers), rarest_first_.front().number);
  }

  void Explain(Explanation out) const override { ExplainChildren(out.Add("all of")); }

 private:
  struct Child {
    size_t number;
    uint64_t rows;
  };

  // A clause that needs no bytes goes first, alone. Otherwise all go together, except those large
  // enough to gain from waiting: with few rows left, they can check just those.
  std::vector<Task<RowSet>> NextWave(std::vector<Child>& waiting) {
    std::vector<uint64_t> costs;
    costs.reserve(waiting.size());
    for (const Child& child : waiting) costs.push_back(children_[child.number]->Cost(matched_));
    const uint64_t cheapest = *std::min_element(costs.begin(), costs.end());
    const uint64_t affordable = cheapest == 0 ? 0 : std::max(kLargeRead, 2 * cheapest);

    std::vector<Task<RowSet>> wave;
    std::vector<Child> later;
    for (size_t i = 0; i < waiting.size(); ++i) {
      if (costs[i] <= affordable && (cheapest > 0 || wave.empty())) {
        wave.push_back(children_[waiting[i].number]->Match(matched_));
      } else {
        later.push_back(waiting[i]);
      }
    }
    waiting = std::move(later);
    return wave;
  }

  std::vector<Child> rarest_first_;
  bool is_empty_ = false;
  RowSet matched_;
};

class OrClause : public ParentClause {
 public:
  using ParentClause::ParentClause;

  Task<Estimate> Prepare(Goal /*goal*/) override {
    const std::vector<Estimate> estimates = co_await PrepareChildren(Goal::kAllRows);
    Estimate sum = {0, true};
    for (const Estimate estimate : estimates) {
      // Two sets may overlap, unless one is empty.
      sum.exact &= estimate.exact && (sum.rows == 0 || estimate.rows == 0);
      sum.rows += estimate.rows;
    }
    co_return sum;
  }

  Task<RowSet> Match(const RowSet& within) override {
    const std::vector<RowSet> matches = co_await MatchChildren(within);
    RowSet any;
    for (const RowSet& match : matches) any |= match;
    co_return any;
  }

  Task<std::vector<float>> Score(std::span<const uint32_t> rows) override {
    return SumScores(rows);
  }

  Task<BlockMaxima> FindBlockMaxima() override { return SumBlockMaxima(/*needs_all=*/false); }

  Task<ScorerPtr> NewScorer(Status& damage) override {
    std::vector<ScorerPtr> scorers = co_await ScorersOfChildren(damage);
    co_return scorers.empty() ? nullptr : NewDisjunctionScorer(std::move(scorers));
  }

  void Explain(Explanation out) const override {
    ExplainChildren(out.Add(children_.empty() ? "no row" : "any of"));
  }
};

class ExceptClause : public ParentClause {
 public:
  using ParentClause::ParentClause;

  Task<Estimate> Prepare(Goal goal) override {
    const std::vector<Estimate> estimates = co_await PrepareChildren(goal);
    const Estimate whole = estimates[0];
    const Estimate part = estimates[1];
    const uint64_t removed = part.exact ? std::min(part.rows, whole.rows) : 0;
    co_return Estimate{whole.rows - removed, whole.exact && part.exact};
  }

  Task<RowSet> Match(const RowSet& within) override {
    const std::vector<RowSet> matches = co_await MatchChildren(within);
    co_return matches[0] - matches[1];
  }

  void Explain(Explanation out) const override {
    ExplainChildren(out.Add("the first without the second"));
  }
};

class OptionalClause : public EverythingClause {
 public:
  OptionalClause(ClausePtr clause, uint32_t row_count)
      : EverythingClause(row_count), clause_(std::move(clause)) {}

  Task<Estimate> Prepare(Goal goal) override {
    co_await clause_->Prepare(Goal::kAllRows);
    const Estimate everything = co_await EverythingClause::Prepare(goal);
    co_return everything;
  }
  uint64_t Cost(const RowSet& within) override { return clause_->Cost(within); }
  Task<RowSet> Match(const RowSet& within) override {
    co_await clause_->Match(within);
    co_return within;
  }
  Task<std::vector<float>> Score(std::span<const uint32_t> rows) override {
    return clause_->Score(rows);
  }
  Task<BlockMaxima> FindBlockMaxima() override {
    const BlockMaxima own = co_await clause_->FindBlockMaxima();
    co_return Combine(own, BlockMaxima(1), /*needs_both=*/false);
  }
  void Explain(Explanation out) const override { clause_->Explain(out.Add("only for its score")); }

 private:
  ClausePtr clause_;
};

class FixedScoreClause : public Clause {
 public:
  FixedScoreClause(ClausePtr clause, float score) : clause_(std::move(clause)), score_(score) {}

  Task<Estimate> Prepare(Goal goal) override { return clause_->Prepare(goal); }
  uint64_t Cost(const RowSet& within) override { return clause_->Cost(within); }
  Task<RowSet> Match(const RowSet& within) override {
    RowSet matched = co_await clause_->Match(within);
    matched_ = matched;
    co_return matched;
  }
  Task<std::vector<float>> Score(std::span<const uint32_t> rows) override {
    std::vector<float> scores(rows.size(), score_);
    KeepScoresOf(matched_, rows, scores);
    co_return scores;
  }
  Task<BlockMaxima> FindBlockMaxima() override { co_return BlockMaxima(1, {.score = score_}); }
  void Explain(Explanation out) const override { clause_->Explain(out); }

 private:
  ClausePtr clause_;
  float score_;
  RowSet matched_;
};

}  // namespace

ClausePtr Everything(uint32_t row_count) { return std::make_unique<EverythingClause>(row_count); }

ClausePtr Nothing() { return AnyOf({}); }

ClausePtr Listed(RowSet rows) { return std::make_unique<ListedClause>(std::move(rows)); }

ClausePtr AllOf(std::vector<ClausePtr> clauses) {
  if (clauses.size() == 1) return std::move(clauses.front());
  return std::make_unique<AndClause>(std::move(clauses));
}

ClausePtr AllOf(ClausePtr a, ClausePtr b) { return AllOf(ListOfTwo(std::move(a), std::move(b))); }

ClausePtr AnyOf(std::vector<ClausePtr> clauses) {
  if (clauses.size() == 1) return std::move(clauses.front());
  return std::make_unique<OrClause>(std::move(clauses));
}

ClausePtr AnyOf(ClausePtr a, ClausePtr b) { return AnyOf(ListOfTwo(std::move(a), std::move(b))); }

ClausePtr Except(ClausePtr whole, ClausePtr part) {
  return std::make_unique<ExceptClause>(ListOfTwo(std::move(whole), std::move(part)));
}

ClausePtr Optional(ClausePtr clause, uint32_t row_count) {
  return std::make_unique<OptionalClause>(std::move(clause), row_count);
}

ClausePtr WithScore(ClausePtr clause, std::optional<float> score) {
  return score ? std::make_unique<FixedScoreClause>(std::move(clause), *score) : std::move(clause);
}

}  // namespace packseek
