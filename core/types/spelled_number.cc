#include "types/spelled_number.h"

#include <algorithm>
#include <array>

#include <absl/strings/match.h>

#include "base/status.h"
#include "types/number.h"

namespace packseek {
namespace {

constexpr std::array<std::string_view, 3> kSpaces = {" ", "\u00A0", "\u202F"};
constexpr std::array<std::string_view, 22> kCurrencySigns = {
    "US$", "CA$", "AU$", "NZ$", "HK$", "R$", "A$", "C$", "$", "€", "£",
    "¥",   "￥",  "₹",   "₩",   "₽", "₺",  "₪",  "₫",  "₴", "₦", "฿"};
// These stand apart from the digits, since USD100 may well be a name.
constexpr std::array<std::string_view, 22> kCurrencyWords = {
    "USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "NZD", "CNY", "INR", "BRL",
    "MXN", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "ZAR", "kr",  "zł",  "Kč"};

enum class End : uint8_t { kFront, kBack };

// Removes the first of `choices` that `text` has at that end, and returns it as part of the text.
template <size_t kCount>
std::string_view TakeOneOf(const std::array<std::string_view, kCount>& choices, End end,
                           std::string_view& text) {
  for (const std::string_view choice : choices) {
    if (end == End::kFront ? !text.starts_with(choice) : !text.ends_with(choice)) continue;
    const size_t rest = text.size() - choice.size();
    const std::string_view taken = text.substr(end == End::kFront ? 0 : rest, choice.size());
    text = text.substr(end == End::kFront ? choice.size() : 0, rest);
    return taken;
  }
  return {};
}

std::string_view TakeUnit(End end, std::string_view& text) {
  std::string_view rest = text;
  std::string_view unit = TakeOneOf(kCurrencySigns, end, rest);
  if (unit.empty() && end == End::kBack) unit = TakeOneOf<1>({"%"}, end, rest);
  const bool needs_space = unit.empty();
  if (needs_space) unit = TakeOneOf(kCurrencyWords, end, rest);
  if (unit.empty() || (TakeOneOf(kSpaces, end, rest).empty() && needs_space)) return {};
  text = rest;
  return unit;
}

std::string_view TakeSign(std::string_view& text) {
  return TakeOneOf<3>({"-", "+", "\u2212"}, End::kFront, text);
}

// Digits in threes or, as in India, in twos before the last three. None if they are in other
// groups.
std::optional<std::string> TakeWholePart(std::string_view& text, char decimal_mark) {
  const std::array<std::string_view, 5> marks = {decimal_mark == '.' ? "," : ".", "'", "’",
                                                 "\u00A0", "\u202F"};
  std::string digits;
  const auto take_digits = [&] {
    const size_t count = std::min(text.find_first_not_of("0123456789"), text.size());
    digits += text.substr(0, count);
    text.remove_prefix(count);
    return count;
  };
  const size_t leading = take_digits();
  const std::string_view mark = TakeOneOf(marks, End::kFront, text);
  if (mark.empty()) return digits;
  if (leading == 0 || leading > 3 || digits[0] == '0') return std::nullopt;
  const size_t width = take_digits();
  size_t last = width;
  while (last == width && !TakeOneOf<1>({mark}, End::kFront, text).empty()) last = take_digits();
  const bool is_indian = width == 2 && leading <= 2 && mark == ",";
  return last == 3 && (width == 3 || is_indian) ? std::optional(digits) : std::nullopt;
}

bool IsInfinity(std::string_view text) {
  return absl::EqualsIgnoreCase(internal::Piece(text), "inf") || text == "Infinity";
}

}  // namespace

std::optional<SpelledNumber> ParseSpelledNumber(std::string_view text, char decimal_mark) {
  SpelledNumber number;
  const bool is_in_brackets = text.starts_with('(') && text.ends_with(')');
  if (is_in_brackets) text = text.substr(1, text.size() - 2);
  std::string_view sign = TakeSign(text);
  number.unit = TakeUnit(End::kFront, text);
  if (sign.empty()) sign = TakeSign(text);
  if (number.unit.empty()) number.unit = TakeUnit(End::kBack, text);
  if (is_in_brackets && !sign.empty()) return std::nullopt;
  number.is_decorated = is_in_brackets || !number.unit.empty() || (!sign.empty() && sign != "-");
  if (is_in_brackets || (!sign.empty() && sign != "+")) number.json = "-";
  if (IsInfinity(text)) return SpelledNumber{number.json + "1e999", number.unit, false, true};

  const size_t size = text.size();
  const std::optional<std::string> whole = TakeWholePart(text, decimal_mark);
  if (!whole || (whole->empty() && !text.starts_with(decimal_mark))) return std::nullopt;
  const size_t zeros = std::min(whole->find_first_not_of('0'), whole->size());
  const bool is_only_digits = whole->size() == size && number.unit.empty();
  constexpr size_t kFewestDigitsOfPhone = 5;
  // An accountant's (1,200) is negative, but (12) may be a footnote.
  number.looks_like_code =
      (zeros > 0 && whole->size() > 1) ||
      (is_only_digits && (is_in_brackets || (sign == "+" && size >= kFewestDigitsOfPhone)));
  number.is_decorated |= number.looks_like_code;
  number.json += zeros == whole->size() ? "0" : whole->substr(zeros);
  if (text.starts_with(decimal_mark)) {
    number.json += '.';
    text.remove_prefix(1);
  } else if (!text.empty() && text.front() != 'e' && text.front() != 'E') {
    return std::nullopt;
  }
  number.json += text;
  return IsJsonNumber(number.json) ? std::optional(number) : std::nullopt;
}

}  // namespace packseek
