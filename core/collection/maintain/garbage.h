// Removing what no kept version needs. Two races are closed without trusting any clock:
//
// 1. A writer uploads an object, and stalls. gc finds that nothing uses it, and removes it. The
//    writer commits. So gc first commits a fence, and removes only older objects, which no later
//    version may begin to use: the writer uploads its object again, under a newer name.
// 2. A writer reads version 7, and stalls. Others go on to 20, and gc removes 0 to 19. The writer
//    creates 8, which nobody will read. So gc first raises the floor, and each writer looks at that
//    after it has created its manifest.
#pragma once

#include <cstdint>
#include <vector>

#include "collection/write/collection.h"

namespace packseek {

struct GarbageOptions {
  // In milliseconds: how long a version is kept once it is replaced, and an unused upload too.
  uint64_t grace = uint64_t{24} * 3'600'000;
  uint64_t kept_versions = 1;  // At least.
  bool is_dry_run = false;
};

struct Garbage {
  uint64_t rows_expired = 0;
  uint64_t oldest_version = 0;
  std::vector<ObjectStore::Listed> objects;
};

// Applies retention first. What that drops becomes garbage once the grace has passed.
StatusOr<Garbage> CollectGarbage(Collection& collection, const GarbageOptions& options);

}  // namespace packseek
