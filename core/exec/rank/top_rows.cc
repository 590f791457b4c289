#include "exec/rank/top_rows.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace packseek {
namespace {

// An object, so that the heaps inline it.
constexpr auto kIsBetter = [](ScoredRow a, ScoredRow b) {
  return a.score > b.score || (a.score == b.score && a.row < b.row);
};

class Best {
 public:
  explicit Best(uint64_t wanted) : wanted_(wanted) {}

  bool WouldTake(ScoredRow candidate) const {
    return heap_.size() < wanted_ || kIsBetter(candidate, heap_.front());
  }

  // What a later row must beat.
  float threshold() const {
    return heap_.size() < wanted_ ? Scorer::kNoThreshold : heap_.front().score;
  }

  void Add(ScoredRow candidate) {
    if (!WouldTake(candidate)) return;
    if (heap_.size() == wanted_) {
      std::pop_heap(heap_.begin(), heap_.end(), kIsBetter);
      heap_.pop_back();
    }
    heap_.push_back(candidate);
    std::push_heap(heap_.begin(), heap_.end(), kIsBetter);
  }

  Task<> AddMatches(Clause& clause, const RowSet& matches) {
    // A row, its score, and what a word needs to work that out.
    constexpr uint64_t kBytesPerMatch = 24;
    const Reservation held = co_await Reserve(matches.size() * kBytesPerMatch);
    const std::vector<uint32_t> rows = matches.ToVector();
    const std::vector<float> scores = co_await clause.Score(rows);
    for (size_t i = 0; i < rows.size(); ++i) {
      if (scores[i] >= threshold()) Add({rows[i], scores[i]});
    }
  }

  // Goes through the next stretch of rows from `row`, and returns where to go on.
  uint32_t AddScored(Scorer& scorer, uint32_t row, uint32_t row_count, float least) {
    constexpr uint32_t kRowsPerCheck = 1 << 17;
    const uint32_t end = row + std::min(row_count - row, kRowsPerCheck);
    for (; (row = scorer.Find(row, end, std::max(least, threshold()))) < end; ++row)
      Add({row, scorer.Score()});
    return row;
  }

  std::vector<ScoredRow> Finish() {
    std::sort_heap(heap_.begin(), heap_.end(), kIsBetter);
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

Task<std::optional<std::vector<ScoredRow>>> BestByScorer(Clause& clause, uint32_t row_count,
                                                         uint64_t wanted) {
  Status damage;
  // A guess proves right if enough rows reach it.
  for (bool guesses = true;; guesses = false) {
    const ScorerPtr scorer = co_await clause.NewScorer(damage);
    if (!scorer) co_return std::nullopt;
    const float guess = guesses ? scorer->GuessThreshold(wanted) : Scorer::kNoThreshold;
    Best best(wanted);
    const float least = std::nextafter(guess, Scorer::kNoThreshold);
    for (uint32_t row = 0; (row = best.AddScored(*scorer, row, row_count, least)) < row_count;)
      co_await Checkpoint();
    co_await damage;
    if (best.threshold() >= guess) co_return best.Finish();
  }
}

Task<Pruned> BestWithPruning(Clause& clause, uint32_t row_count, uint64_t wanted) {
  const BlockMaxima maxima = co_await clause.FindBlockMaxima();

  // A stretch is as good as its first row would be, if that had the block maximum's score. Here
  // `row` is the stretch's number, which sorts the same.
  const auto begin_of = [&](uint32_t i) { return i == 0 ? 0 : maxima[i - 1].end; };
  std::vector<ScoredRow> stretches;
  for (uint32_t i = 0; i < maxima.size(); ++i) {
    if (maxima[i].score != BlockMax::kNoMatch) stretches.push_back({i, maxima[i].score});
  }
  // Few are tried as a rule, so they are sorted as they are taken.
  const auto is_worse = [](ScoredRow a, ScoredRow b) { return kIsBetter(b, a); };
  std::make_heap(stretches.begin(), stretches.end(), is_worse);

  // Rounds grow fast if each may cost a round trip.
  const bool is_here = clause.Cost(RowSet::Span(0, row_count)) == 0;
  const uint64_t growth = is_here ? 3 : 16;
  Best best(wanted);
  uint64_t rows_tried = 0;
  for (uint64_t count = (is_here ? 1 : 3) * std::min<uint64_t>(wanted, row_count);;
       count *= growth) {
    RowSet within;
    for (uint64_t i = 0; i < count && !stretches.empty(); ++i) {
      const ScoredRow next = stretches.front();
      if (!best.WouldTake({begin_of(next.row), next.score})) break;
      within.AddSpan(begin_of(next.row), std::min(maxima[next.row].end, row_count));
      std::pop_heap(stretches.begin(), stretches.end(), is_worse);
      stretches.pop_back();
    }
    if (within.empty()) break;
    rows_tried += within.size();
    const RowSet matches = co_await clause.Match(within);
    co_await best.AddMatches(clause, matches);
  }
  co_return Pruned{best.Finish(), rows_tried};
}

}  // namespace packseek
