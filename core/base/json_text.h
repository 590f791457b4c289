// Walks JSON as text, so that its numbers keep their spelling. Text that is not JSON gives
// nonsense, but safely.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace packseek {

// Those who walk a value go no deeper.
inline constexpr int kMostJsonNesting = 128;

struct JsonPart {
  std::string name;  // Empty in an array.
  std::string_view value;
};

// The members of an object or the items of an array; none for any other value.
std::vector<JsonPart> PartsOf(std::string_view json);

// The object or array that `text` starts with.
std::string_view FirstValueOf(std::string_view text);

std::string Unquote(std::string_view quoted);

// Appends a comma, unless `json` ends by opening an object or an array.
void Separate(std::string& json);
// The same, and then a member's name and its colon.
void StartMember(std::string_view name, std::string& json);

}  // namespace packseek
