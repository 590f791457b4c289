#include "types/geo/shape.h"

#include <array>
#include <optional>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/json.h"
#include "base/json_text.h"
#include "types/number.h"

namespace packseek {
namespace {

// Both notations are lists within lists, with numbers at the bottom.
struct Nest {
  std::vector<Nest> lists;
  std::vector<double> numbers;
};

constexpr int kDeepestNest = 4;
constexpr std::string_view kCollectionType = "geometrycollection";
constexpr std::string_view kUnreadable = "its coordinates cannot be read";

bool AddNumber(std::string_view text, Nest& position) {
  const std::optional<double> number = ParseFloat(text);
  position.numbers.push_back(number.value_or(0));
  return number && std::isfinite(*number);
}

bool ReadCoordinates(const Json& json, int depth, Nest& nest) {
  for (const Json& item : json.Items()) {
    const bool ok = item.is_array() && depth < kDeepestNest
                        ? ReadCoordinates(item, depth + 1, nest.lists.emplace_back())
                        : AddNumber(item.text(), nest);
    if (!ok) return false;
  }
  return json.is_array();
}

class WktReader {
 public:
  explicit WktReader(std::string_view text) : rest_(text) {}

  bool at_end() { return Word().empty() && rest_.empty(); }

  // A name or a number, in lower case.
  std::string Word() {
    SkipSpaces();
    std::string word(rest_.substr(0, rest_.find_first_of(" \t\r\n(),;")));
    rest_.remove_prefix(word.size());
    absl::AsciiStrToLower(&word);
    return word;
  }

  bool Skip(char symbol) {
    SkipSpaces();
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  // A list in parentheses, EMPTY, or the numbers of one position.
  bool Read(int depth, Nest& nest) {
    if (!Skip('(')) {
      std::string word = Word();
      if (depth == 0 && (word == "z" || word == "m" || word == "zm")) return Read(1, nest);
      if (word == "empty") return true;
      for (; !word.empty(); word = Word()) {
        if (!AddNumber(word, nest)) return false;
      }
      return !nest.numbers.empty();
    }
    do {
      if (depth > kDeepestNest || !Read(depth + 1, nest.lists.emplace_back())) return false;
    } while (Skip(','));
    return Skip(')');
  }

 private:
  void SkipSpaces() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
  }

  std::string_view rest_;
};

Status ReadPath(const Nest& nest, Shape::Dimension dimension, Shape::Path& path) {
  const bool is_bare_point = dimension == Shape::kPoints && nest.lists.empty();
  for (const Nest& position : is_bare_point ? std::vector{nest} : nest.lists) {
    if (position.numbers.size() < 2 || !position.lists.empty())
      return BadRequest("a position needs two numbers");
    path.push_back({position.numbers[0], position.numbers[1]});
  }
  if (dimension == Shape::kPoints && path.size() != 1)
    return BadRequest("a point has one position");
  if (dimension == Shape::kLines && path.size() < 2)
    return BadRequest("a line needs two positions");
  if (dimension == Shape::kPolygons && (path.size() < 4 || path.front() != path.back()))
    return BadRequest("a ring needs four positions, and must end where it starts");
  return OkStatus();
}

Status AddPart(const Nest& nest, Shape& shape) {
  if (nest.lists.empty() && nest.numbers.empty()) return OkStatus();
  Shape::Part& part = shape.parts.emplace_back();
  if (shape.dimension != Shape::kPolygons || nest.lists.empty())
    return ReadPath(nest, shape.dimension, part.emplace_back());
  for (const Nest& ring : nest.lists)
    RETURN_IF_ERROR(ReadPath(ring, shape.dimension, part.emplace_back()));
  return OkStatus();
}

// `type` is in lower case.
StatusOr<Shape> Assemble(std::string_view type, bool could_read, const Nest& nest) {
  constexpr std::array<std::string_view, 3> kTypes = {"point", "linestring", "polygon"};
  Shape shape = {.is_multi = type.starts_with("multi")};
  const auto* known = std::find(kTypes.begin(), kTypes.end(), type.substr(shape.is_multi ? 5 : 0));
  if (known == kTypes.end())
    return BadRequest(R"x(expected WKT such as "POINT (1 2)", or GeoJSON)x");
  if (!could_read || (shape.is_multi && !nest.numbers.empty())) return BadRequest(kUnreadable);
  shape.dimension = static_cast<Shape::Dimension>(known - kTypes.begin());
  if (!shape.is_multi) RETURN_IF_ERROR(AddPart(nest, shape));
  for (size_t i = 0; shape.is_multi && i < nest.lists.size(); ++i)
    RETURN_IF_ERROR(AddPart(nest.lists[i], shape));
  return shape;
}

Shape Collect(const std::vector<Shape>& shapes) {
  Shape all = {.is_multi = true, .is_collection = true};
  for (const Shape::Dimension dimension : {Shape::kPoints, Shape::kLines, Shape::kPolygons}) {
    for (const Shape& member : shapes) {
      if (member.dimension != dimension) continue;
      all.dimension = dimension;
      all.parts.insert(all.parts.end(), member.parts.begin(), member.parts.end());
      all.point_count += dimension == Shape::kPoints ? member.parts.size() : 0;
      all.line_count += dimension == Shape::kLines ? member.parts.size() : 0;
    }
  }
  return all;
}

Status AddMembers(const StatusOr<Shape>& shape, std::vector<Shape>& members) {
  RETURN_IF_ERROR(shape.status());
  for (Shape& member : shape->Members()) members.push_back(std::move(member));
  return OkStatus();
}

StatusOr<Shape> FromGeoJson(Json json, int depth) {
  if (json["type"].String() == "Feature") json = json["geometry"];
  std::string type(json["type"].String().value_or(""));
  absl::AsciiStrToLower(&type);
  if (type == kCollectionType && json["geometries"].is_array() && depth < kDeepestNest) {
    std::vector<Shape> members;
    for (const Json& item : json["geometries"].Items())
      RETURN_IF_ERROR(AddMembers(FromGeoJson(item, depth + 1), members));
    return Collect(members);
  }
  Nest nest;
  const bool could_read = ReadCoordinates(json["coordinates"], 0, nest);
  return Assemble(type, could_read, nest);
}

StatusOr<Shape> ReadWkt(WktReader& reader, int depth) {
  std::string type = reader.Word();
  if (type.starts_with("srid=") && reader.Skip(';')) type = reader.Word();
  if (type != kCollectionType || depth == kDeepestNest) {
    Nest nest;
    const bool could_read = reader.Read(0, nest) && nest.numbers.empty();
    return Assemble(type, could_read, nest);
  }
  std::string word = reader.Word();
  if (word == "z" || word == "m" || word == "zm") word = reader.Word();
  if (word == "empty") return Collect({});
  if (!word.empty() || !reader.Skip('(')) return BadRequest(kUnreadable);
  std::vector<Shape> members;
  do {
    RETURN_IF_ERROR(AddMembers(ReadWkt(reader, depth + 1), members));
  } while (reader.Skip(','));
  if (!reader.Skip(')')) return BadRequest(kUnreadable);
  return Collect(members);
}

StatusOr<Shape> FromWkt(std::string_view text) {
  WktReader reader(text);
  StatusOr<Shape> shape = ReadWkt(reader, 0);
  if (shape.ok() && !reader.at_end()) return BadRequest(kUnreadable);
  return shape;
}

}  // namespace

StatusOr<Shape> Shape::FromJson(std::string_view json) {
  const std::string text = json.starts_with('"') ? Unquote(json) : std::string(json);
  StatusOr<Shape> shape =
      text.find('{') == std::string::npos ? FromWkt(text) : FromGeoJson(Json::Parse(text), 0);
  if (!shape.ok())
    return BadRequest(Quoted(text), " is not a geometry: ", shape.status().message());
  return shape;
}

std::vector<Shape> Shape::Members() const {
  if (!is_collection) return std::vector<Shape>(parts.empty() ? 0 : 1, *this);
  std::vector<Shape> members;
  for (size_t i = 0; i < parts.size(); ++i) {
    const Dimension own = i < point_count                ? kPoints
                          : i < point_count + line_count ? kLines
                                                         : kPolygons;
    if (members.empty() || members.back().dimension != own || own == kPolygons)
      members.push_back({own});
    members.back().is_multi = !members.back().parts.empty();
    members.back().parts.push_back(parts[i]);
  }
  return members;
}

Box Shape::Bounds() const {
  Box bounds;
  for (const Part& part : parts) {
    for (const Path& path : part) {
      for (const Point point : path) bounds.Add({point, point});
    }
  }
  return bounds;
}

}  // namespace packseek
