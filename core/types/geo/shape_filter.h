#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "types/geo/shape.h"

namespace packseek {

// One of Milvus's st_ functions, with all its arguments but the field.
struct ShapeFilter {
  bool Passes(const Shape& shape) const;
  // The bounds of a shape that passes overlap one of these.
  std::vector<Box> Reach() const;

  std::string relation;  // The function's name without "st_".
  Shape other;
  double metres = 0;
};

}  // namespace packseek
