#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "collection/write/collection.h"

namespace packseek {

Status CheckRetainedTenant(const std::string& tenant);

// In milliseconds; none is for ever. `tenant` may be Manifest::kEveryTenant, for those that have no
// setting of their own.
StatusOr<Outcome> SetRetention(Collection& collection, const std::string& tenant,
                               std::optional<uint64_t> duration);

// The fragments of each partition that was both made, and has all its data, from longer ago than
// its tenant's retention.
StatusOr<std::vector<Fragment>> FindExpired(Collection& collection, const Manifest& manifest);
StatusOr<Outcome> DropExpired(Collection& collection);

}  // namespace packseek
