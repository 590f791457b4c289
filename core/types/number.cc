#include "types/number.h"

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>

#include <absl/strings/ascii.h>
#include <double-conversion/double-to-string.h>
#include <double-conversion/strtod.h>

namespace packseek {
namespace {

// Returns whether it was a minus.
bool SkipSign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative;
}

std::string_view TakeDigits(std::string_view& text) {
  size_t count = 0;
  while (count < text.size() && text[count] >= '0' && text[count] <= '9') ++count;
  const std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

void AppendShortest(double value, bool single_precision, std::string& out) {
  if (!std::isfinite(value)) {
    out += "null";
    return;
  }
  std::array<char, 32> buffer{};
  double_conversion::StringBuilder text(buffer.data(), buffer.size());
  const auto& converter = double_conversion::DoubleToStringConverter::EcmaScriptConverter();
  if (single_precision) {
    converter.ToShortestSingle(static_cast<float>(value), &text);
  } else {
    converter.ToShortest(value, &text);
  }
  out += text.Finalize();
}

}  // namespace

// The library's own parser would bring all of <locale> into the search module.
bool IsJsonNumber(std::string_view text) {
  const auto skip = [&](std::string_view any_of) {
    const bool found = !text.empty() && any_of.find(text.front()) != std::string_view::npos;
    text.remove_prefix(found ? 1 : 0);
    return found;
  };
  const auto skip_digits = [&] {
    const size_t count =
        std::find_if_not(text.begin(), text.end(), absl::ascii_isdigit) - text.begin();
    text.remove_prefix(count);
    return count > 0;
  };
  skip("-");
  if (!skip("0") && !skip_digits()) return false;
  if (skip(".") && !skip_digits()) return false;
  if (skip("eE")) {
    skip("+-");
    if (!skip_digits()) return false;
  }
  return text.empty();
}

std::optional<double> ParseFloat(std::string_view text) {
  constexpr int kFarBeyondAnyExponent = 1 << 28;
  const bool negative = SkipSign(text);
  std::string digits(TakeDigits(text));
  const size_t whole_digits = digits.size();
  if (text.starts_with('.')) digits += TakeDigits(text = text.substr(1));
  if (digits.empty() || digits.size() > kFarBeyondAnyExponent / 2) return std::nullopt;

  int exponent = 0;
  if (text.starts_with('e') || text.starts_with('E')) {
    const bool is_small = SkipSign(text = text.substr(1));
    const std::string_view spelled = TakeDigits(text);
    if (spelled.empty()) return std::nullopt;
    exponent = std::min(ParseInteger<int>(spelled).value_or(INT_MAX), kFarBeyondAnyExponent);
    if (is_small) exponent = -exponent;
  }
  if (!text.empty()) return std::nullopt;
  const double value =
      double_conversion::Strtod({digits.data(), static_cast<int>(digits.size())},
                                exponent - static_cast<int>(digits.size() - whole_digits));
  return negative ? -value : value;
}

void AppendFloat(double value, std::string& out) { AppendShortest(value, false, out); }
void AppendSingleFloat(float value, std::string& out) { AppendShortest(value, true, out); }

}  // namespace packseek
