#include "build/input/json_parts.h"

#include <absl/strings/ascii.h>

namespace packseek {

PartCursor::PartCursor(std::string_view json) : is_object_(json.starts_with('{')) {
  if (is_object_ || json.starts_with('[')) rest_ = json.substr(1);
}

std::optional<RawPart> PartCursor::Next() {
  RawPart part;
  if (is_object_) part.key = Take(part.is_cut);
  part.value = Take(part.is_cut);
  if (part.value.empty()) return std::nullopt;
  return part;
}

// Skips what ends the value too.
std::string_view PartCursor::Take(bool& is_cut) {
  size_t end = 0;
  for (JsonNesting nesting; end < rest_.size(); ++end) {
    const char c = rest_[end];
    if (nesting.is_outside() && (c == ',' || c == ':' || c == '}' || c == ']')) break;
    nesting.Take(c);
  }
  std::string_view value = rest_.substr(0, end);
  is_cut = end == rest_.size();
  rest_ = is_cut || rest_[end] == '}' || rest_[end] == ']' ? "" : rest_.substr(end + 1);
  while (!value.empty() && absl::ascii_isspace(value.front())) value.remove_prefix(1);
  while (!value.empty() && absl::ascii_isspace(value.back())) value.remove_suffix(1);
  return value;
}

std::vector<RawPart> FirstParts(std::string_view json, size_t most) {
  std::vector<RawPart> parts;
  for (PartCursor cursor(json); parts.size() < most;) {
    const std::optional<RawPart> part = cursor.Next();
    if (!part) break;
    parts.push_back(*part);
  }
  return parts;
}

std::string_view ValueNamed(const std::vector<RawPart>& members, std::string_view name) {
  std::string_view value;
  for (const RawPart& member : members) {
    if (member.key.size() == name.size() + 2 && member.key.substr(1, name.size()) == name)
      value = member.value;
  }
  return value;
}

}  // namespace packseek
