#include "build/input/loose_json.h"

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/json.h"
#include "base/json_text.h"
#include "base/status.h"
#include "build/input/json_parts.h"
#include "types/number.h"

namespace packseek {
namespace {

constexpr size_t kUnicodeEscapeSize = 6;

// Which half of a surrogate pair `text` starts with, as an escape: 1, 2, or 0 for neither.
int SurrogateHalf(std::string_view text) {
  if (!text.starts_with("\\u") || text.size() < kUnicodeEscapeSize) return 0;
  const uint32_t unit = ParseInteger<uint32_t>(text.substr(2, 4), 16).value_or(0);
  if (unit < 0xD800 || unit >= 0xE000) return 0;
  return unit < 0xDC00 ? 1 : 2;
}

// The start of a text, and what is to stand in its place.
struct TokenRepair {
  size_t size = 1;
  std::string_view text = {};  // Empty if it stays.
  std::string_view what = {};
};

TokenRepair ReplaceEscape(std::string_view rest) {
  const int half = SurrogateHalf(rest);
  if (half == 0) return {2};
  if (half == 1 && SurrogateHalf(rest.substr(kUnicodeEscapeSize)) == 2)
    return {2 * kUnicodeEscapeSize};
  return {kUnicodeEscapeSize, "\\ufffd", "half of a surrogate pair was read as U+FFFD"};
}

// Python and JavaScript write NaN and Infinity, and C's printf nan and inf.
TokenRepair ReplaceWord(std::string_view rest) {
  const size_t size = std::clamp<size_t>(rest.find_first_of(" \t\r,:]}[{\""), 1, rest.size());
  std::string word(rest.substr(0, size));
  absl::AsciiStrToLower(&word);
  const bool is_negative = word.starts_with('-');
  if (is_negative || word.starts_with('+')) word.erase(0, 1);
  if (word == "nan") return {size, "null", "NaN was read as null"};
  if (word != "inf" && word != "infinity") return {size};
  return {size, is_negative ? "-1e999" : "1e999", "Infinity was read as 1e999, which is infinite"};
}

void AppendWithoutRepeats(std::string_view json, std::string& out, bool& has_repeats) {
  if (!json.starts_with('{') && !json.starts_with('[')) {
    out += json;
    return;
  }
  std::vector<RawPart> parts;
  std::map<std::string, size_t> places;
  for (const RawPart& part : FirstParts(json)) {
    const size_t place = part.key.empty()
                             ? parts.size()
                             : places.try_emplace(Unquote(part.key), parts.size()).first->second;
    if (place == parts.size()) {
      parts.push_back(part);
      continue;
    }
    parts[place].value = part.value;
    has_repeats = true;
  }
  out += json.front();
  for (const RawPart& part : parts) {
    Separate(out);
    if (!part.key.empty()) (out += part.key) += ':';
    AppendWithoutRepeats(part.value, out, has_repeats);
  }
  out += json.back();
}

}  // namespace

void AddRepair(InputRepair repair, std::vector<InputRepair>& repairs) {
  const auto alike = std::find_if(repairs.begin(), repairs.end(), [&](const InputRepair& other) {
    return other.what == repair.what;
  });
  if (alike == repairs.end()) {
    repairs.push_back(std::move(repair));
  } else {
    alike->line_count += repair.line_count;
  }
}

std::string NoteOf(const InputRepair& repair) {
  return Cat(repair.source, ", line ", repair.line, ": ", repair.what,
             repair.line_count == 1 ? "" : Cat(" (in ", repair.line_count, " rows in all)"));
}

std::vector<std::string_view> RepairTokens(std::string& json) {
  std::vector<std::string_view> done;
  std::string repaired;
  size_t copied = 0;
  bool is_in_string = false;
  for (size_t at = 0; at < json.size();) {
    const char c = json[at];
    is_in_string ^= c == '"';
    TokenRepair token;
    if (is_in_string && c == '\\') {
      token = ReplaceEscape(std::string_view(json).substr(at));
    } else if (!is_in_string && (absl::ascii_isalpha(c) || c == '-' || c == '+')) {
      token = ReplaceWord(std::string_view(json).substr(at));
    }
    if (!token.text.empty()) {
      repaired.append(json, copied, at - copied).append(token.text);
      copied = at + token.size;
      if (std::find(done.begin(), done.end(), token.what) == done.end()) done.push_back(token.what);
    }
    at += token.size;
  }
  if (!done.empty()) json = std::move(repaired.append(json, copied));
  return done;
}

bool DropRepeatedMembers(std::string& json) {
  // This also bounds the depth.
  const std::string_view value = Json::Validate(json);
  std::string without;
  bool has_repeats = false;
  AppendWithoutRepeats(value, without, has_repeats);
  if (has_repeats) json = std::move(without);
  return has_repeats;
}

}  // namespace packseek
