#include "types/geo/shape_filter.h"

#include "types/geo/topology.h"

namespace packseek {
namespace {

// Milvus's figures.
constexpr double kEarthRadius = 6'371'000;
constexpr double kMetresPerDegree = 111'320;
constexpr double kRadiansPerDegree = M_PI / 180;

double Haversine(Point a, Point b) {
  const auto half_sine_squared = [](double degrees) {
    const double sine = std::sin(degrees * kRadiansPerDegree / 2);
    return sine * sine;
  };
  const double cosines = std::cos(a.y * kRadiansPerDegree) * std::cos(b.y * kRadiansPerDegree);
  const double h = half_sine_squared(b.y - a.y) + cosines * half_sine_squared(b.x - a.x);
  return 2 * kEarthRadius * std::asin(std::sqrt(std::clamp(h, 0.0, 1.0)));
}

// What Milvus takes a degree of the plane to be worth near `centre`, in any direction.
double MeanMetresPerDegree(Point centre) {
  const double cosine = std::cos(centre.y * kRadiansPerDegree);
  return kMetresPerDegree * std::sqrt((1 + cosine * cosine) / 2);
}

// In `mask`, T stands for any dimension and * for anything.
bool Fits(std::string_view matrix, std::string_view mask) {
  return std::equal(mask.begin(), mask.end(), matrix.begin(), [](char wanted, char cell) {
    return wanted == '*' || wanted == cell || (wanted == 'T' && cell != 'F');
  });
}

// As Relate, for collections too. Two meet where any of their members do, and a member lies outside
// the other unless a single member of that covers it.
std::string RelateMembers(const Shape& a, const Shape& b) {
  if (!a.is_collection && !b.is_collection) return Relate(a, b);
  const auto rank = [](char cell) { return cell == 'F' ? -1 : cell - '0'; };
  const auto is_less = [&](char x, char y) { return rank(x) < rank(y); };
  const std::vector<Shape> ours = a.Members();
  const std::vector<Shape> theirs = b.Members();
  // For each member, the least in each cell over all the members of the other shape.
  std::vector<std::string> least(ours.size() + theirs.size(), "222222222");
  std::string matrix = "FFFFFFFF2";
  for (size_t i = 0; i < ours.size(); ++i) {
    for (size_t j = 0; j < theirs.size(); ++j) {
      const std::string pair = Relate(ours[i], theirs[j]);
      for (const size_t cell : {0, 1, 3, 4})
        matrix[cell] = std::max(matrix[cell], pair[cell], is_less);
      for (std::string* own : {&least[i], &least[ours.size() + j]}) {
        for (const size_t cell : {2, 5, 6, 7})
          (*own)[cell] = std::min((*own)[cell], pair[cell], is_less);
      }
    }
  }
  for (size_t i = 0; i < least.size(); ++i) {
    const bool is_ours = i < ours.size();
    for (const size_t cell : {is_ours ? 2 : 6, is_ours ? 5 : 7})
      matrix[cell] = std::max(matrix[cell], least[i][cell], is_less);
  }
  return matrix;
}

}  // namespace

bool ShapeFilter::Passes(const Shape& shape) const {
  if (shape.is_collection && (relation == "isvalid" || relation == "dwithin")) {
    const std::vector<Shape> members = shape.Members();
    const auto passes = [&](const Shape& member) { return Passes(member); };
    return relation == "isvalid" ? std::all_of(members.begin(), members.end(), passes)
                                 : std::any_of(members.begin(), members.end(), passes);
  }
  if (relation == "isvalid") return IsValid(shape);
  if (shape.parts.empty() || other.parts.empty()) return false;
  if (relation == "dwithin") {
    const Point centre = other.parts[0][0][0];
    if (shape.is_point()) return Haversine(shape.parts[0][0][0], centre) <= metres;
    return Distance(centre, shape) * MeanMetresPerDegree(centre) <= metres;
  }
  if (!shape.Bounds().Overlaps(other.Bounds())) return false;

  const std::string matrix = RelateMembers(shape, other);
  const bool are_lines = shape.dimension == Shape::kLines && other.dimension == Shape::kLines;
  const bool intersects = !Fits(matrix, "FF*FF****");
  if (relation == "intersects") return intersects;
  if (relation == "touches") return intersects && Fits(matrix, "F********");
  if (relation == "within") return Fits(matrix, "T*F**F***");
  if (relation == "contains") return Fits(matrix, "T*****FF*");
  if (relation == "equals") return Fits(matrix, "T*F**FFF*");
  if (relation == "overlaps")
    return shape.dimension == other.dimension &&
           Fits(matrix, are_lines ? "1*T***T**" : "T*T***T**");
  if (shape.dimension == other.dimension) return are_lines && Fits(matrix, "0********");
  return Fits(matrix, shape.dimension < other.dimension ? "T*T******" : "T*****T**");
}

std::vector<Box> ShapeFilter::Reach() const {
  constexpr double kMargin = 1.000001;
  if (relation == "isvalid") return {{{-INFINITY, -INFINITY}, {INFINITY, INFINITY}}};
  if (relation != "dwithin") return {other.Bounds()};

  const Point centre = other.parts[0][0][0];
  const double arc = metres / kEarthRadius;
  const double planar = metres / MeanMetresPerDegree(centre);
  const double height = kMargin * std::max(planar, arc / kRadiansPerDegree) + 1e-9;
  double width = INFINITY;  // Around a pole.
  if (std::abs(centre.y) + height < 90) {
    const double sine = std::sin(arc) / std::cos(centre.y * kRadiansPerDegree);
    width = std::max(height, kMargin * std::asin(sine) / kRadiansPerDegree);
  }
  std::vector<Box> boxes;
  for (const double x : {centre.x - 360, centre.x, centre.x + 360})
    boxes.push_back({{x - width, centre.y - height}, {x + width, centre.y + height}});
  return boxes;
}

}  // namespace packseek
