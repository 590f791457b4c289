// Milvus's bitmap index: each distinct value, followed by a Roaring bitmap of its rows.
#pragma once

#include <memory>

#include "format/milvus/container/written_index.h"
#include "format/milvus/pack_index.h"
#include "format/milvus/value_type.h"
#include "types/inverted_field.h"

namespace packseek {

// Before packs, and in their draft, a bitmap's two numbers were YAML in flow or block style.
std::string BitmapMetaToJson(std::string_view yaml);

// The rows that any bitmap in an index's data has, whatever the type of its keys. None if it is
// damaged.
std::optional<RowSet> RowsInBitmaps(std::string_view data);

Task<std::vector<ValueType>> PossibleBitmapTypes(Container& pack);
Task<std::unique_ptr<PackIndex>> OpenBitmap(Container& pack, Json meta, ValueType type);

StatusOr<WrittenIndex> WriteBitmap(const InvertedField& field, const ValueType& type);

}  // namespace packseek
