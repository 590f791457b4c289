#pragma once

#include "exec/match/clause.h"
#include "index/split/leaf.h"
#include "query/key_filter.h"

namespace packseek {

// The rows that have a term that passes `filter`.
ClausePtr MatchTerms(SegmentField& field, KeyFilter filter);
// The same of the terms of `leaf`, without their path.
ClausePtr MatchTerms(const Leaf& leaf, const KeyFilter& filter);

}  // namespace packseek
