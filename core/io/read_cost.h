#pragma once

#include <cstdint>

#include "base/codec/row_set.h"
#include "io/file.h"

namespace packseek {

// About what it costs, in bytes, to read `items` of an array of `count` that fills `array`.
// Each separate request is charged too.
uint64_t ScatteredCost(File& file, Range array, uint64_t count, const RowSet& items);

}  // namespace packseek
