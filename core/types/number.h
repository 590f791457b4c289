#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>

namespace packseek {

// Each takes the whole of `text` or nothing.
template <typename Integer>
std::optional<Integer> ParseInteger(std::string_view text, int base = 10) {
  Integer value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

bool IsJsonNumber(std::string_view text);

// A decimal number, rounded correctly. One too large for a double is infinite.
std::optional<double> ParseFloat(std::string_view text);

// Appends the shortest spelling that reads back as `value`, as JSON.stringify does.
void AppendFloat(double value, std::string& out);
void AppendSingleFloat(float value, std::string& out);

}  // namespace packseek
