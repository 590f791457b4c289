#include "exec/segment_reader.h"

#include <algorithm>
#include <utility>

#include "exec/match/boolean.h"

namespace packseek {

StatusOr<ClausePtr> SegmentReader::RankedValue(const Field& field, KeyFilter filter,
                                               Ranking ranking) {
  ASSIGN_OR_RETURN(ClausePtr clause, Values(field, std::move(filter)));
  return WithScore(std::move(clause), ranking.boost);
}

bool SegmentReader::HasInside(std::string_view name) const {
  const std::string start = WithoutEscapes(name) + ".";
  return std::any_of(fields().begin(), fields().end(),
                     [&](const Field& field) { return field.name.starts_with(start); });
}

}  // namespace packseek
