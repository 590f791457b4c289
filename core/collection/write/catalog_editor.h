#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "collection/write/collection.h"

namespace packseek {

// Writes the pages that differ, and returns the new root. `changes` are as in Draft.
StatusOr<std::vector<PageRef>> EditCatalog(
    Collection& collection, const Manifest& manifest,
    const std::map<std::string, std::optional<Fragment>>& changes);

}  // namespace packseek
