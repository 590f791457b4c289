#include "types/geo/topology.h"

#include <boost/geometry/algorithms/correct.hpp>
#include <boost/geometry/algorithms/distance.hpp>
#include <boost/geometry/algorithms/is_valid.hpp>
#include <boost/geometry/algorithms/relation.hpp>
#include <boost/geometry/geometries/geometries.hpp>
#include <boost/geometry/geometries/register/point.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <cstdlib>
#include <utility>

BOOST_GEOMETRY_REGISTER_POINT_2D(packseek::Point, double, cs::cartesian, x, y)

// Boost throws for empty and unclosed geometries, which never reach it.
void boost::throw_exception(const std::exception& /*error*/) { std::abort(); }
void boost::throw_exception(const std::exception& /*error*/, const source_location& /*place*/) {
  std::abort();
}

namespace packseek {
namespace {

namespace bg = boost::geometry;

using Points = bg::model::multi_point<Point>;
using Lines = bg::model::multi_linestring<bg::model::linestring<Point>>;
using Polygons = bg::model::multi_polygon<bg::model::polygon<Point>>;

Points PointsOf(const Shape& shape) {
  Points points;
  for (const Shape::Part& part : shape.parts) points.push_back(part[0][0]);
  return points;
}

Lines LinesOf(const Shape& shape) {
  Lines lines;
  for (const Shape::Part& part : shape.parts) lines.emplace_back(part[0].begin(), part[0].end());
  return lines;
}

Polygons PolygonsOf(const Shape& shape) {
  Polygons polygons;
  for (const Shape::Part& part : shape.parts) {
    auto& polygon = polygons.emplace_back();
    polygon.outer().assign(part[0].begin(), part[0].end());
    for (size_t i = 1; i < part.size(); ++i)
      polygon.inners().emplace_back(part[i].begin(), part[i].end());
  }
  bg::correct(polygons);
  return polygons;
}

std::string Transposed(std::string matrix) {
  std::swap(matrix[1], matrix[3]);
  std::swap(matrix[2], matrix[6]);
  std::swap(matrix[5], matrix[7]);
  return matrix;
}

std::string RelatePoint(Point point, const Shape& other) {
  if (other.dimension == Shape::kPoints) return bg::relation(point, PointsOf(other)).str();
  if (other.dimension == Shape::kLines) return bg::relation(point, LinesOf(other)).str();
  return bg::relation(point, PolygonsOf(other)).str();
}

// Each point lies in one part of `other`, and no finite number of them covers a line or an area.
std::string RelatePoints(const Shape& points, const Shape& other) {
  constexpr size_t kExteriorInterior = 6;
  constexpr size_t kExteriorBoundary = 7;
  std::string matrix;
  for (const Point point : PointsOf(points)) {
    const std::string own = RelatePoint(point, other);
    if (matrix.empty()) matrix = own;
    for (size_t cell = 0; cell < 3; ++cell) matrix[cell] = std::min(matrix[cell], own[cell]);
  }
  if (other.dimension == Shape::kPoints) {
    const Points own = PointsOf(points);
    matrix[kExteriorInterior] = 'F';
    for (const Point point : PointsOf(other)) {
      if (std::find(own.begin(), own.end(), point) == own.end()) matrix[kExteriorInterior] = '0';
    }
    matrix[kExteriorBoundary] = 'F';
  }
  return matrix;
}

}  // namespace

std::string Relate(const Shape& a, const Shape& b) {
  if (a.dimension > b.dimension) return Transposed(Relate(b, a));
  if (a.dimension == Shape::kPoints) return RelatePoints(a, b);
  if (b.dimension == Shape::kLines) return bg::relation(LinesOf(a), LinesOf(b)).str();
  if (a.dimension == Shape::kLines) return bg::relation(LinesOf(a), PolygonsOf(b)).str();
  return bg::relation(PolygonsOf(a), PolygonsOf(b)).str();
}

double Distance(Point point, const Shape& shape) {
  if (shape.dimension == Shape::kPoints) return bg::distance(point, PointsOf(shape));
  if (shape.dimension == Shape::kLines) return bg::distance(point, LinesOf(shape));
  return bg::distance(point, PolygonsOf(shape));
}

bool IsValid(const Shape& shape) {
  if (shape.dimension == Shape::kPolygons)
    return shape.parts.empty() || bg::is_valid(PolygonsOf(shape));
  // A line is valid unless it never leaves its start.
  return shape.dimension == Shape::kPoints ||
         std::none_of(shape.parts.begin(), shape.parts.end(), [](const Shape::Part& line) {
           return std::equal(line[0].begin() + 1, line[0].end(), line[0].begin());
         });
}

}  // namespace packseek
