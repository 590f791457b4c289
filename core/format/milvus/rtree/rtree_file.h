// Milvus's index_file.bgi: Boost's binary archive of an R-tree of boxes and rows.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "format/milvus/rtree/box_set.h"

namespace packseek {

struct RTreeFile {
  struct Leaf {
    Box box;
    uint64_t offset = 0;  // Of its first value.
    uint64_t count = 0;
  };

  Rope bytes;
  Rope leaves;  // An array, in the order of the file, which keeps neighbours together.
};

// `array` has BoxedRows.
RTreeFile WriteRTreeFile(Rope array, Scratch& scratch);

// None unless each node has a number of children that Boost allows, and its box holds them all.
std::optional<std::vector<BoxedRow>> ReadRTreeFile(std::string_view bytes);

}  // namespace packseek
