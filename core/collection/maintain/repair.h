#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "collection/write/collection.h"

namespace packseek {

struct Repaired {
  bool was_intact = false;
  uint64_t version = 0;
  Totals totals;
  std::vector<std::string> losses;  // For people: what is lost, or may be other than it was.
};

// Unless the latest version is whole, makes a new one from the records in the splits and from the
// delete logs. It also hands the collection to its store's arbiter. Nothing else may be writing to
// the collection.
StatusOr<Repaired> Repair(Collection& collection);

// Reads every byte of the latest version, and fails at the first that is damaged.
StatusOr<Totals> VerifyCollection(Collection& collection);

}  // namespace packseek
