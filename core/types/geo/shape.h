// Geometries in the plane, from WKT or GeoJSON. Heights and measures are dropped.
#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>
#include <vector>

#include "base/status.h"

namespace packseek {

struct Point {
  bool operator==(const Point& other) const = default;

  double x = 0;
  double y = 0;
};

// Its edges belong to it. The default holds nothing.
struct Box {
  bool empty() const { return low.x > high.x; }
  bool Overlaps(const Box& other) const {
    return low.x <= other.high.x && other.low.x <= high.x && low.y <= other.high.y &&
           other.low.y <= high.y;
  }
  bool Contains(const Box& other) const {
    return low.x <= other.low.x && other.high.x <= high.x && low.y <= other.low.y &&
           other.high.y <= high.y;
  }
  void Add(const Box& other) {
    low = {std::min(low.x, other.low.x), std::min(low.y, other.low.y)};
    high = {std::max(high.x, other.high.x), std::max(high.y, other.high.y)};
  }

  Point low = {INFINITY, INFINITY};
  Point high = {-INFINITY, -INFINITY};
};

struct Shape {
  enum Dimension { kPoints, kLines, kPolygons };
  using Path = std::vector<Point>;
  // A point or a line is one path. A polygon is its outer ring, and then its holes.
  using Part = std::vector<Path>;

  static Shape At(Point point) { return {kPoints, false, {{{point}}}}; }
  // Takes a GeoJSON geometry or feature, or a JSON string that holds one of those or WKT.
  static StatusOr<Shape> FromJson(std::string_view json);

  bool is_point() const { return dimension == kPoints && !is_multi && !parts.empty(); }
  Box Bounds() const;
  // A collection's points, its lines, and each of its polygons, which may overlap. Any other shape
  // is its own one member. None is empty.
  std::vector<Shape> Members() const;

  Dimension dimension = kPoints;
  bool is_multi = false;
  std::vector<Part> parts;

  // A collection's parts are in the order of their dimensions, and `dimension` is the last's.
  bool is_collection = false;
  size_t point_count = 0;
  size_t line_count = 0;
};

}  // namespace packseek
