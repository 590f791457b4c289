#pragma once

#include <memory>
#include <set>
#include <string>

#include "collection/write/object_store.h"
#include "packseek/access.h"

namespace packseek {

// A folder, or a prefix in a bucket. One at an http(s) URL can only be read.
StatusOr<std::unique_ptr<ObjectStore>> OpenObjectStore(const std::string& location,
                                                       const AccessOptions& options);

// The names of those directly in a folder, or under a prefix in a bucket.
StatusOr<std::set<std::string>> ListFolders(const std::string& location,
                                            const AccessOptions& options);

}  // namespace packseek
