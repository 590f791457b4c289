// Numbers as people spell them, beyond JSON. docs/input.md lists the forms.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace packseek {

struct SpelledNumber {
  bool is_integer() const { return json.find_first_of(".eE") == std::string::npos; }

  std::string json;
  std::string_view unit;  // A currency or a percent sign, within the text.
  // It has a leading zero, as a postcode may, or a plus and many digits, as a phone number does.
  bool looks_like_code = false;
  // It has more than digits, their marks and a minus.
  bool is_decorated = false;
};

// None unless all of `text` is a number. Its digits may be grouped by the other mark.
std::optional<SpelledNumber> ParseSpelledNumber(std::string_view text, char decimal_mark);

}  // namespace packseek
