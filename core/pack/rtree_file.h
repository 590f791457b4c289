// Milvus's index_file.bgi: Boost's binary archive of an R-tree of boxes and rows.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "geo/shape.h"

namespace packseek {

// As it lies in a leaf.
struct BoxedRow {
  Box box;
  int64_t row = 0;
};
static_assert(sizeof(BoxedRow) == 40);

struct RTreeFile {
  struct Leaf {
    Box box;
    uint64_t offset = 0;  // Of its first value.
    uint64_t count = 0;
  };

  std::string bytes;
  std::vector<Leaf> leaves;  // In the order of the file, which keeps neighbours together.
};

RTreeFile WriteRTreeFile(std::vector<BoxedRow> values);

// None unless each node has a number of children that Boost allows, and its box holds them all.
std::optional<std::vector<BoxedRow>> ReadRTreeFile(std::string_view bytes);

}  // namespace packseek
