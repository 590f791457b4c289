#include "base/json_text.h"

#include "base/json.h"

namespace packseek {
namespace {

// Where the next comma, colon or closing bracket of this level is. With `is_one_value`, the bracket
// that comes back to this level counts too.
size_t FindEnd(std::string_view text, bool is_one_value) {
  bool in_string = false;
  for (size_t at = 0, depth = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (in_string || c == '"') {
      in_string ^= c == '"';
      at += c == '\\' ? 1 : 0;
    } else if (c == '{' || c == '[') {
      ++depth;
    } else if (c == '}' || c == ']') {
      if (depth-- <= (is_one_value ? 1 : 0)) return at;
    } else if (depth == 0 && (c == ',' || c == ':')) {
      return at;
    }
  }
  return text.size();
}

// Skips what ends the value too.
std::string_view TakeValue(std::string_view& rest) {
  constexpr std::string_view kSpaces = " \t\r\n";
  std::string_view value = rest.substr(0, FindEnd(rest, /*is_one_value=*/false));
  rest.remove_prefix(std::min(value.size() + 1, rest.size()));
  value.remove_prefix(std::min(value.find_first_not_of(kSpaces), value.size()));
  return value.substr(0, value.find_last_not_of(kSpaces) + 1);
}

}  // namespace

std::string_view FirstValueOf(std::string_view text) {
  return text.substr(0, FindEnd(text, /*is_one_value=*/true) + 1);
}

std::string Unquote(std::string_view quoted) {
  if (quoted.size() >= 2 && quoted.find('\\') == std::string_view::npos) {
    return std::string(quoted.substr(1, quoted.size() - 2));
  }
  return std::string(Json::Parse(quoted).String().value_or(""));
}

std::vector<JsonPart> PartsOf(std::string_view json) {
  std::vector<JsonPart> parts;
  const bool is_object = json.starts_with('{');
  if (!is_object && !json.starts_with('[')) return parts;
  for (json.remove_prefix(1); !json.empty();) {
    JsonPart part;
    if (is_object) part.name = Unquote(TakeValue(json));
    part.value = TakeValue(json);
    if (!part.value.empty()) parts.push_back(std::move(part));
  }
  return parts;
}

void Separate(std::string& json) {
  if (!json.ends_with('{') && !json.ends_with('[')) json += ',';
}

void StartMember(std::string_view name, std::string& json) {
  Separate(json);
  AppendJsonString(name, json);
  json += ':';
}

}  // namespace packseek
