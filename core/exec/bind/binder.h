#pragma once

#include <vector>

#include "exec/bind/names.h"
#include "exec/fetch/snippet.h"
#include "exec/match/clause.h"
#include "exec/match/value_check.h"
#include "exec/segment_reader.h"
#include "query/query.h"
#include "query/request.h"

namespace packseek {

struct Binding {
  ClausePtr clause;
  std::vector<QueryTerms> query_terms;  // What its matches have, for highlighting.
};

// Resolves the names and constants of `text` and of the request's filter against `segment`. The
// clause matches the rows for which both are true. All segments of a search share `names` and
// `checks`.
StatusOr<Binding> Bind(const std::optional<Query>& text, const ParsedRequest& request,
                       SegmentReader& segment, uint32_t first_row, Names& names,
                       ValueChecks& checks);

}  // namespace packseek
