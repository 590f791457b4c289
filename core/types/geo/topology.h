// What Boost.Geometry computes. One file includes it, since that takes long.
#pragma once

#include <string>

#include "types/geo/shape.h"

namespace packseek {

// The nine cells of the DE-9IM matrix: "F", or the dimension in which the interior, boundary and
// exterior of `a` meet those of `b`. Neither may be empty.
std::string Relate(const Shape& a, const Shape& b);

// In the plane. `shape` is not empty.
double Distance(Point point, const Shape& shape);

bool IsValid(const Shape& shape);

}  // namespace packseek
