// Finding the rows that score best. Ties go to the earlier row.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "exec/match/clause.h"

namespace packseek {

struct ScoredRow {
  uint32_t row = 0;
  float score = 0;
};

// All give the best first. `matches` are what `clause` last matched.
Task<std::vector<ScoredRow>> BestOf(Clause& clause, const RowSet& matches, uint64_t wanted);

// None unless `clause` can be walked.
Task<std::optional<std::vector<ScoredRow>>> BestByScorer(Clause& clause, uint32_t row_count,
                                                         uint64_t wanted);

struct Pruned {
  std::vector<ScoredRow> best;
  uint64_t rows_tried = 0;
};

// Matches the stretches of rows with the highest maxima first, and stops when no other can do
// better. So it never learns how many rows match.
Task<Pruned> BestWithPruning(Clause& clause, uint32_t row_count, uint64_t wanted);

}  // namespace packseek
