#pragma once

#include <cstdint>
#include <vector>

#include "ingest/field_chunk.h"
#include "schema/inverted_field.h"

namespace packseek {

// Joins the values of a field's chunks. The `strings` of the result are sorted.
FieldChunk JoinChunks(std::vector<FieldChunk> chunks);

// Sorts the values of a joined chunk by key.
KeyBlock Invert(const FieldChunk& values, FieldType type);

}  // namespace packseek
