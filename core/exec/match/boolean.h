// Clauses made of other clauses.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "exec/match/clause.h"

namespace packseek {

ClausePtr Everything(uint32_t row_count);
ClausePtr Nothing();
ClausePtr Listed(RowSet rows);

// `clauses` is not empty.
ClausePtr AllOf(std::vector<ClausePtr> clauses);
ClausePtr AllOf(ClausePtr a, ClausePtr b);
ClausePtr AnyOf(std::vector<ClausePtr> clauses);
ClausePtr AnyOf(ClausePtr a, ClausePtr b);

// The rows of `whole` that are not in `part`, which matches no row outside `whole`.
ClausePtr Except(ClausePtr whole, ClausePtr part);

// Matches every row, with the scores of `clause`.
ClausePtr Optional(ClausePtr clause, uint32_t row_count);

// Gives `score`, if there is one, to every row that `clause` matches.
ClausePtr WithScore(ClausePtr clause, std::optional<float> score);

}  // namespace packseek
