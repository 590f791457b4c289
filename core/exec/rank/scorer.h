// Ranking row by row, for when all bytes are at hand. Nothing then has to be gathered for a round
// trip, so each hit can raise the score that the next must beat.
#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <vector>

#include "base/codec/row_set.h"

namespace packseek {

// No row from the end of the block maximum before up to `end` scores above `score`.
struct BlockMax {
  static constexpr float kNoMatch = -INFINITY;

  uint32_t end = RowSet::kNoRow;
  float score = 0;
};

// A cursor over a clause's matches, which gives the score of each. It only moves forward: no call
// may name an earlier row than the one before did.
class Scorer {
 public:
  static constexpr float kNoThreshold = -INFINITY;

  virtual ~Scorer() = default;

  // The block maximum from `row` on, found without decoding.
  virtual BlockMax Peek(uint32_t row) = 0;

  // The first match from `row` on. Before `end`, it may pass over those that score no more than
  // `threshold`. A result that is not before `end` only says that there is no match in between.
  virtual uint32_t Find(uint32_t row, uint32_t end, float threshold) = 0;

  // Before any other call: a score that `count` matches are likely to reach.
  virtual float GuessThreshold(uint64_t /*count*/) { return kNoThreshold; }

  // Of the row just found, which the whole query must match.
  virtual float Score() = 0;
};

using ScorerPtr = std::unique_ptr<Scorer>;

// Their scores are added in order, as their clauses' are. `rarest` is an index.
ScorerPtr NewConjunctionScorer(std::vector<ScorerPtr> scorers, size_t rarest);
ScorerPtr NewDisjunctionScorer(std::vector<ScorerPtr> scorers);

// With more, a sum's rounding could exceed the margin that is left for it.
inline constexpr size_t kMostScorers = 32;

}  // namespace packseek
