#include "plan/ranking.h"

#include <algorithm>
#include <utility>

namespace packseek {
namespace {

bool IsBetter(ScoredRow a, ScoredRow b) {
  return a.score > b.score || (a.score == b.score && a.row < b.row);
}

class Best {
 public:
  explicit Best(uint64_t wanted) : wanted_(wanted) {}

  bool WouldTake(ScoredRow candidate) const {
    return heap_.size() < wanted_ || IsBetter(candidate, heap_.front());
  }

  void Add(ScoredRow candidate) {
    if (!WouldTake(candidate)) return;
    if (heap_.size() == wanted_) {
      std::pop_heap(heap_.begin(), heap_.end(), IsBetter);
      heap_.pop_back();
    }
    heap_.push_back(candidate);
    std::push_heap(heap_.begin(), heap_.end(), IsBetter);
  }

  Task<> AddMatches(Clause& clause, const RowSet& matches) {
    const std::vector<uint32_t> rows = matches.ToVector();
    const std::vector<float> scores = co_await clause.Score(rows);
    for (size_t i = 0; i < rows.size(); ++i) Add({rows[i], scores[i]});
  }

  std::vector<ScoredRow> Finish() {
    std::sort_heap(heap_.begin(), heap_.end(), IsBetter);
    return std::move(heap_);
  }

 private:
  uint64_t wanted_;
  std::vector<ScoredRow> heap_;  // The worst is on top.
};

}  // namespace

Task<std::vector<ScoredRow>> BestOf(Clause& clause, const RowSet& matches, uint64_t wanted) {
  Best best(wanted);
  co_await best.AddMatches(clause, matches);
  co_return best.Finish();
}

Task<Pruned> BestWithPruning(Clause& clause, uint32_t row_count, uint64_t wanted) {
  // Each round may cost a round trip, so they grow fast.
  constexpr uint64_t kGrowth = 16;
  const Ceilings ceilings = co_await clause.FindCeilings();

  // A stretch is as good as its first row would be, if that had the ceiling's score. Here `row` is
  // the stretch's number, which sorts the same.
  const auto begin_of = [&](uint32_t i) { return i == 0 ? 0 : ceilings[i - 1].end; };
  Best order(ceilings.size());
  for (uint32_t i = 0; i < ceilings.size(); ++i) {
    if (ceilings[i].score != Ceiling::kNoMatch) order.Add({i, ceilings[i].score});
  }
  const std::vector<ScoredRow> stretches = order.Finish();

  Best best(wanted);
  uint64_t rows_tried = 0;
  auto next = stretches.begin();
  for (uint64_t count = 3 * std::min<uint64_t>(wanted, row_count);; count *= kGrowth) {
    RowSet within;
    for (uint64_t i = 0; i < count && next != stretches.end(); ++i, ++next) {
      if (!best.WouldTake({begin_of(next->row), next->score})) break;
      within.AddSpan(begin_of(next->row), std::min(ceilings[next->row].end, row_count));
    }
    if (within.empty()) break;
    rows_tried += within.size();
    const RowSet matches = co_await clause.Match(within);
    co_await best.AddMatches(clause, matches);
  }
  co_return Pruned{best.Finish(), rows_tried};
}

}  // namespace packseek
