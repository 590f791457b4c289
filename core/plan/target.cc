#include "plan/target.h"

#include <algorithm>
#include <utility>

#include "plan/boolean.h"

namespace packseek {

StatusOr<ClausePtr> Target::RankedValue(const Field& field, KeyFilter filter, Ranking ranking) {
  ASSIGN_OR_RETURN(ClausePtr clause, Values(field, std::move(filter)));
  return WithScore(std::move(clause), ranking.boost);
}

bool Target::HasInside(std::string_view name) const {
  const std::string start = WithoutEscapes(name) + ".";
  return std::any_of(fields().begin(), fields().end(),
                     [&](const Field& field) { return field.name.starts_with(start); });
}

}  // namespace packseek
