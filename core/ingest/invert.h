#pragma once

#include <cstdint>
#include <vector>

#include "ingest/field_chunk.h"
#include "schema/inverted_field.h"

namespace packseek {

// Joins a field's chunks into one. Its `strings` are then sorted; its `columns` are only gathered.
FieldChunk JoinChunks(std::vector<FieldChunk> chunks);

// Sorts the values of a joined chunk by key.
InvertedField Invert(const FieldChunk& values, FieldType type, uint32_t row_count);

}  // namespace packseek
