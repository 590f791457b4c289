// Milvus's sort index of numbers: records of a value and a row, by ascending value.
#pragma once

#include <memory>

#include "format/milvus/container/written_index.h"
#include "format/milvus/pack_index.h"
#include "format/milvus/value_type.h"
#include "types/inverted_field.h"

namespace packseek {

// A record is a C struct: the value and the row are each padded to half of it.
inline size_t RecordSize(const ValueType& type) { return type.size == 8 ? 16 : 8; }

// Those that suit the size of its records, and the records that have been read already.
Task<std::vector<ValueType>> PossibleSortTypes(Container& pack, uint64_t record_count);
Task<std::unique_ptr<PackIndex>> OpenNumericSort(Container& pack, Json meta, ValueType type);
// No row of `field` may have several values.
WrittenIndex WriteNumericSort(const InvertedField& field, const ValueType& type);

}  // namespace packseek
