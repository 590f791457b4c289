#pragma once

#include <vector>

#include "plan/clause.h"
#include "plan/names.h"
#include "plan/request.h"
#include "plan/snippet.h"
#include "plan/target.h"
#include "query/query.h"

namespace packseek {

struct Binding {
  ClausePtr clause;
  std::vector<Sought> sought;  // What its matches have, for highlighting.
};

// Resolves the names and constants of `text` and of the request's filter against `target`. The
// clause matches the rows for which both are true.
StatusOr<Binding> Bind(const std::optional<Query>& text, const ParsedRequest& request,
                       Target& target, uint32_t first_row, Names& names);

}  // namespace packseek
