#pragma once

#include "exec/bind/names.h"
#include "exec/match/value_check.h"
#include "exec/segment_reader.h"
#include "query/query.h"

namespace packseek {

// Binds a leaf of a filter that has a `subject`. If `negated`, the clause matches where it is
// false. `leaf` must outlive the clause.
StatusOr<ClausePtr> BindSubject(const Query& leaf, bool negated, SegmentReader& segment,
                                Names& names, ValueChecks& checks, SearchContext* context);

}  // namespace packseek
