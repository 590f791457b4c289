// A field of Tantivy's type `facet`, whose values are paths such as "/toys/kites". Its terms
// include every ancestor of a path, so only its column tells which paths a row has.
#pragma once

#include <memory>

#include "exec/match/clause.h"
#include "exec/value_reader.h"
#include "index/split/leaf.h"

namespace packseek {

// The rows with a path that, as it is spelled, passes `filter`.
StatusOr<ClausePtr> MatchFacets(const Leaf& leaf, KeyFilter filter);

StatusOr<std::unique_ptr<ValueReader>> NewFacetReader(const Leaf& leaf);

}  // namespace packseek
