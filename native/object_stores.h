#pragma once

#include <memory>
#include <string>

#include "packseek/access.h"
#include "update/object_store.h"

namespace packseek {

// A folder, or a prefix in a bucket. One at an http(s) URL can only be read.
StatusOr<std::unique_ptr<ObjectStore>> OpenObjectStore(const std::string& location,
                                                       const AccessOptions& options);

}  // namespace packseek
