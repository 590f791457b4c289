// Choosing which of a split's structures can answer a test of values exactly.
#pragma once

#include "exec/match/clause.h"
#include "index/split/leaf.h"
#include "query/key_filter.h"

namespace packseek {

// The rows with a value that passes `filter`.
StatusOr<ClausePtr> MatchValues(const Leaf& leaf, const KeyFilter& filter);

// The rows that are not null at `place`.
StatusOr<ClausePtr> MatchPresent(SplitSegment& segment, const FieldPath& place);

}  // namespace packseek
