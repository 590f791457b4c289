#include "plan/target.h"

#include <utility>

#include "plan/boolean.h"

namespace packseek {

StatusOr<ClausePtr> Target::RankedValue(const Field& field, KeyFilter filter, Ranking ranking) {
  ASSIGN_OR_RETURN(ClausePtr clause, Values(field, std::move(filter)));
  return WithScore(std::move(clause), ranking.boost);
}

}  // namespace packseek
