// The versions that are kept, and the objects that they use.
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>

#include "collection/write/collection.h"

namespace packseek {

// Calls `visit` on each from `latest` down to `oldest`, until it returns false. Fails with
// kNotFound at one that gc has removed meanwhile.
Status ForEachVersion(Collection& collection, const Manifest& latest, uint64_t oldest,
                      const std::function<StatusOr<bool>(const Manifest&)>& visit);

// Adds the names of those that `manifest` uses. Pages already among them are not read again.
Status AddUsedObjects(Collection& collection, const Manifest& manifest,
                      std::set<std::string>& names);

// None for a name that is not one of ours in `folder`.
std::optional<Ulid> IdInName(std::string_view folder, std::string_view name);
std::optional<uint64_t> NumberInName(std::string_view folder, std::string_view name);

}  // namespace packseek
