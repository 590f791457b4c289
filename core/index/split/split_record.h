#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/task.h"

namespace packseek {

// What a split's record says that the split cannot know.
struct RecordContext {
  std::string split_id;
  std::string index_uid;  // Empty for the id in the split's index config, with a ULID of zeros.
  int64_t now = 0;        // In seconds since 1970.
};

// The split as an item of `splits` in a Quickwit metastore.json, published. Only a split that was
// built with a doc mapping has a time range and tags.
Task<std::string> SplitRecord(RecordContext context);

// Warnings for people: what of the split a merge by Quickwit 0.9 would corrupt.
Task<std::vector<std::string>> MergeHazards();

}  // namespace packseek
