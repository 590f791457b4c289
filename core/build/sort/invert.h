#pragma once

#include <span>

#include "build/sort/field_chunk.h"
#include "types/inverted_field.h"

namespace packseek {

struct Inverted {
  KeyBlock block;
  bool were_in_order = false;  // The keys never fell from one value to the next.
};

// Sorts the values of a field's chunks by key. Strings are left with their ranks for codes; other
// values are used up.
Inverted Invert(std::span<FieldChunk> chunks, FieldType type);

}  // namespace packseek
