// Clauses that look at the values of rows which another has found.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "exec/match/clause.h"

namespace packseek {

// Gives those of `rows` that pass. `rows` is not empty, and outlives the task.
using RowTest = std::function<Task<RowSet>(const RowSet& rows)>;

// The rows of `candidates` that pass `test`. `what` says what that reads.
ClausePtr Recheck(ClausePtr candidates, std::string what, RowTest test);

// The rows that match at least `fewest` of `clauses`.
ClausePtr AtLeast(size_t fewest, std::vector<ClausePtr> clauses);

}  // namespace packseek
