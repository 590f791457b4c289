// Milvus's R-tree index. It has the bounds of each geometry, and so finds only candidates.
#pragma once

#include <memory>
#include <vector>

#include "format/milvus/container/written_index.h"
#include "format/milvus/pack_index.h"
#include "format/milvus/rtree/rtree_file.h"

namespace packseek {

inline constexpr std::string_view kRTreeEntry = "index_file.bgi";
inline constexpr std::string_view kRTreeMetaEntry = "index_file.meta.json";

Task<uint64_t> CountRTreeRows(Container& pack);
Task<std::unique_ptr<PackIndex>> OpenRTree(Container& pack);

// `values` is an array of BoxedRow. If `are_points`, the boxes are the geometries.
WrittenIndex WriteRTree(Rope values, bool are_points, Scratch& scratch);

}  // namespace packseek
