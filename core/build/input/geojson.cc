#include "build/input/geojson.h"

#include <utility>
#include <vector>

#include "base/json.h"
#include "base/json_text.h"
#include "build/input/json_parts.h"
#include "build/input/loose_json.h"

namespace packseek {
namespace {

// The values of a feature are checked with its row, but what is left out of the row is not.
bool IsLooseJson(std::string_view json) {
  if (!Json::Validate(json).empty()) return true;
  std::string repaired(json);
  return !RepairTokens(repaired).empty() && !Json::Validate(repaired).empty();
}

std::string NameBeside(const std::vector<RawPart>& properties, std::string name) {
  while (!ValueNamed(properties, name).empty()) name += '_';
  return name;
}

}  // namespace

bool IsFeatureCollection(std::string_view sample) {
  int depth = 0;
  bool is_in_features = false;
  for (size_t at = sample.find('{'); at < sample.size(); ++at) {
    if (sample[at] == '{' || sample[at] == '[') ++depth;
    if ((sample[at] == '}' || sample[at] == ']') && --depth == 0) break;
    if (sample[at] != '"') continue;
    const size_t start = ++at;
    while (at < sample.size() && sample[at] != '"') at += sample[at] == '\\' ? 2 : 1;
    const std::string_view word = sample.substr(start, at - start);
    if (depth == 1 ? word == "FeatureCollection"
                   : is_in_features && depth == 3 && word == "Feature")
      return true;
    if (depth == 1) is_in_features = word == "features";
  }
  return false;
}

bool IsFeature(std::string_view object) {
  const std::vector<RawPart> members = FirstParts(object);
  return ValueNamed(members, "type") == R"("Feature")" &&
         !ValueNamed(members, kGeometryField).empty();
}

std::optional<std::string> FeatureRows::RowOf(std::string_view object, RecordSink& sink) {
  if (!IsLooseJson(object)) return std::nullopt;
  const std::vector<RawPart> members = FirstParts(object);
  if (ValueNamed(members, "type") != R"("Feature")") {
    if (ValueNamed(members, "coordinates").empty() && ValueNamed(members, "geometries").empty())
      return std::nullopt;
    return Cat("{\"", kGeometryField, "\":", object, "}");
  }
  const std::string_view given = ValueNamed(members, "properties");
  const std::vector<RawPart> properties = FirstParts(given.starts_with('{') ? given : "");

  std::string row = "{";
  if (const std::string_view id = ValueNamed(members, "id"); !id.empty() && id != "null") {
    const bool is_taken = !ValueNamed(properties, "id").empty();
    const std::string name = is_taken ? NameBeside(properties, "feature_id") : "id";
    if (is_taken)
      NoteOnce(Cat(R"(beside a property "id", a feature's own is named )", Quoted(name)), sink);
    StartMember(name, row);
    row += id;
  }
  for (const RawPart& property : properties) {
    if (Unquote(property.key) == kGeometryField) {
      const std::string name = NameBeside(properties, "property_geometry");
      NoteOnce(Cat(R"(the property "geometry" is named )", Quoted(name)), sink);
      StartMember(name, row);
    } else {
      Separate(row);
      (row += property.key) += ':';
    }
    row += property.value;
  }
  for (const RawPart& member : members) {
    const std::string name = Unquote(member.key);
    if (name != "type" && name != "id" && name != "properties" && name != kGeometryField &&
        name != "bbox")
      NoteOnce(Cat("the features' member ", Quoted(name), " is no property, and was left out"),
               sink);
  }
  const std::string_view geometry = ValueNamed(members, kGeometryField);
  StartMember(kGeometryField, row);
  return Cat(row, geometry.empty() ? "null" : geometry, "}");
}

void FeatureRows::NoteOnce(std::string note, RecordSink& sink) {
  constexpr size_t kMostNotes = 10;
  if (notes_.size() == kMostNotes) return;
  if (const auto [entry, is_new] = notes_.insert(std::move(note)); is_new) sink.Note(*entry);
}

}  // namespace packseek
