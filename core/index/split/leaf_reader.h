#pragma once

#include <memory>

#include "exec/value_reader.h"
#include "index/split/leaf.h"

namespace packseek {

// Reads its column or, if it has none, its documents. `leaf` must outlive the result.
StatusOr<std::unique_ptr<ValueReader>> NewLeafReader(const Leaf& leaf);

}  // namespace packseek
