// Milvus's layout before packs, up to engine version 2: an object for each entry, or for each slice
// of a large one, wrapped as a binlog.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "base/status.h"
#include "io/spill/rope.h"

namespace packseek {

using NamedFiles = std::map<std::string, std::string, std::less<>>;

// Makes a pack of the objects of a sort, bitmap, marisa or hybrid index. `field` and `type` are
// recorded unless they are empty.
StatusOr<Rope> PackLegacyObjects(NamedFiles objects, std::string_view field, std::string_view type);

}  // namespace packseek
