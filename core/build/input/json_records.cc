#include "build/input/json_records.h"

#include <optional>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/json.h"

namespace packseek {
namespace {

bool IsPunctuation(char c) {
  return std::string_view(R"({}[],:")").find(c) != std::string_view::npos;
}

std::optional<std::string> RowOfFeature(std::string_view text) {
  const Json feature = Json::Parse(text);
  if (feature["type"].String() != "Feature") return std::nullopt;
  const Json properties = feature["properties"];
  std::string row = "{";
  if (!feature["id"].is_null()) {
    row += Cat(properties["id"].is_null() ? R"("id":)" : R"("feature_id":)", feature["id"].text(),
               ",");
  }
  if (const std::string_view members = properties.text(); properties.is_object() && members != "{}")
    row += Cat(members.substr(1, members.size() - 2), ",");
  const Json geometry = feature[kGeometryField];
  return Cat(row, "\"", kGeometryField, "\":", geometry.is_null() ? "null" : geometry.text(), "}");
}

}  // namespace

bool JsonRecords::IsGeoJson(std::string_view sample) {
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

Status JsonRecords::Read(std::string_view text, RecordSink& sink) {
  for (const char c : text) {
    line_ += c == '\n' ? 1 : 0;
    if (is_in_string_) {
      is_in_string_ = is_escaped_ || c != '"';
      is_escaped_ = !is_escaped_ && c == '\\';
      // Either is refused in a string, but the first would cut the record.
      record_ += c == '\n' ? '\r' : c;
    } else {
      RETURN_IF_ERROR(depth_ == 0 ? TakeBetweenRecords(c, sink) : TakeInRecord(c, sink));
    }
    if (record_.size() > kLongestLine)
      return BadLine(record_line_, "the record is longer than ", kLongestLine >> 20, " MiB");
  }
  return OkStatus();
}

Status JsonRecords::Finish(RecordSink& sink) {
  if (depth_ > 0 || is_in_string_)
    return BadLine(record_line_, "not valid JSON: what begins here never ends");
  if (place_ != Place::kOutside) return BadLine(line_, "not valid JSON: the array never ends");
  return EndRecord(sink);
}

Status JsonRecords::TakeBetweenRecords(char c, RecordSink& sink) {
  constexpr char kRecordSeparator = '\x1E';  // Of RFC 7464.
  if (absl::ascii_isspace(c) || c == ',' || c == kRecordSeparator) return EndRecord(sink);
  if (c == '[' && place_ == Place::kOutside && record_.empty()) {
    place_ = Place::kInArray;
    return OkStatus();
  }
  if (c != ']' || place_ == Place::kOutside) return TakeInRecord(c, sink);
  RETURN_IF_ERROR(EndRecord(sink));
  depth_ = place_ == Place::kInFeatures ? 1 : 0;
  place_ = depth_ > 0 ? Place::kAfterFeatures : Place::kOutside;
  return OkStatus();
}

Status JsonRecords::TakeInRecord(char c, RecordSink& sink) {
  const bool follows_space = std::exchange(after_space_, absl::ascii_isspace(c));
  if (after_space_) return OkStatus();
  if (c == '[' && depth_ == 1 && is_geojson_ && place_ == Place::kOutside &&
      record_.ends_with(R"("features":)")) {
    record_.clear();
    depth_ = 0;
    place_ = Place::kInFeatures;
    return OkStatus();
  }
  if (record_.empty()) {
    record_line_ = line_;
  } else if (follows_space && !IsPunctuation(c) && !IsPunctuation(record_.back())) {
    record_ += ' ';
  }
  record_ += c;
  is_in_string_ = c == '"';
  if (c == '{' || c == '[') ++depth_;
  return (c == '}' || c == ']') && depth_ > 0 && --depth_ == 0 ? EndRecord(sink) : OkStatus();
}

Status JsonRecords::EndRecord(RecordSink& sink) {
  const std::string record = std::exchange(record_, {});
  if (place_ == Place::kAfterFeatures) {
    place_ = Place::kOutside;
    return OkStatus();
  }
  if (record.empty()) return OkStatus();
  if (!record.starts_with('{'))
    return sink.Reject(record_line_, Cat("expected a JSON object, found ", Quoted(record)), record);
  if (!is_geojson_) return sink.AddRecord(record_line_, record);
  const std::optional<std::string> row = RowOfFeature(record);
  return row ? sink.AddRecord(record_line_, *row)
             : sink.Reject(record_line_, "expected a GeoJSON feature", record);
}

}  // namespace packseek
