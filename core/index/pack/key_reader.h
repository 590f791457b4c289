#pragma once

#include <memory>

#include "format/milvus/pack_index.h"

namespace packseek {

// Finds the keys of a few rows by their ranks, if `index` has those. Otherwise it reads the whole
// index, once.
std::unique_ptr<ValueReader> NewKeyReader(PackIndex& index);

}  // namespace packseek
