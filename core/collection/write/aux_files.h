#pragma once

#include "collection/write/collection.h"

namespace packseek {

inline constexpr size_t kLargestAuxFile = 1 << 20;

Status CheckAuxFiles(const FileChanges& files);

// Removing a file that is not there is a success.
StatusOr<Outcome> ChangeAuxFiles(Collection& collection, const FileChanges& files);

}  // namespace packseek
