#include "collection/read/pruner.h"

#include <algorithm>

#include "exec/bind/pruning.h"

namespace packseek {

const std::optional<KeyFilter>& Pruner::FilterOf(const Query& leaf, const std::string& field) {
  const auto [entry, is_new] = filters_.try_emplace(&leaf);
  const CollectionField* info = is_new ? manifest_.FieldNamed(field) : nullptr;
  const FieldType type =
      ParseFieldType(info == nullptr ? "" : info->type).value_or(FieldType::kOther);
  if (HasBounds(type)) entry->second = KeysAskedFor(leaf, field, type);
  return entry->second;
}

bool Pruner::MayMatch(const Bounds& bounds) {
  return MayMatchRequest(request_, [&](const Query& leaf, const std::string& field) {
    const std::optional<KeyFilter>& filter = FilterOf(leaf, field);
    if (!filter) return true;
    const auto known = bounds.fields.find(field);
    if (known == bounds.fields.end()) return !bounds.are_complete;
    const KeyRange held = known->second.Keys();
    const KeyRanges& asked = filter->ranges();
    const size_t first = asked.FirstEndingAfter(held.begin);
    return first < asked.size() && (!held.end || asked.BeginOf(first) < *held.end);
  });
}

}  // namespace packseek
