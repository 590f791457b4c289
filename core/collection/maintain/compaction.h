#pragma once

#include <cstdint>
#include <vector>

#include "collection/write/collection.h"

namespace packseek {

// The groups of neighbouring fragments that are due to become one each. With `is_full`, that is all
// that can, and every deleted row is dropped.
std::vector<std::vector<Fragment>> PlanMerges(const Manifest& manifest,
                                              const std::vector<Fragment>& fragments, bool is_full);

struct Compacted {
  uint64_t version = 0;
  uint64_t merges = 0;
  uint64_t fragments_merged = 0;
  uint64_t rows_dropped = 0;
  Status refusal;  // Why a merge that is due cannot be made. All the others were.
};

// Merges until no merge is due among the rows that were there at the start, with a commit for
// each. Then folds the aux files into an image.
StatusOr<Compacted> Compact(Collection& collection, bool is_full);

}  // namespace packseek
