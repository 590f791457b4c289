#include "query/filter_literals.h"

#include <absl/strings/ascii.h>

#include "base/json.h"
#include "base/utf8.h"
#include "schema/field.h"
#include "schema/number.h"

namespace packseek {
namespace {

size_t NameLength(std::string_view text) {
  const auto is_in_name = [](unsigned char c) {
    return absl::ascii_isalnum(c) || c == '_' || c == '$' || c == '@' || c == '.' || c >= 0x80;
  };
  size_t length = 0;
  while (length < text.size() && is_in_name(text[length])) ++length;
  return length;
}

// The escapes are Go's. The backslash comes next.
void ReadEscape(Scanner& scanner, std::string& out) {
  constexpr std::string_view kEscapes = "abfnrtv\\'\"";
  constexpr std::string_view kEscaped = "\a\b\f\n\r\t\v\\'\"";
  const Place place = scanner.place();
  scanner.Take(1);
  const char kind = scanner.Peek();
  if (const size_t i = kEscapes.find(kind); i != std::string_view::npos) {
    scanner.Take(1);
    out += kEscaped[i];
    return;
  }

  const bool is_octal = absl::ascii_isdigit(kind);
  const bool is_byte = is_octal || kind == 'x';
  size_t length = 0;
  if (is_byte) length = is_octal ? 3 : 2;
  if (kind == 'u' || kind == 'U') length = kind == 'u' ? 4 : 8;
  if (!is_octal) scanner.Take(1);
  const auto value = ParseInteger<uint32_t>(scanner.Take(length), is_octal ? 8 : 16);
  if (!value || *value > (is_byte ? 0xFF : 0x10FFFF) || (*value >= 0xD800 && *value < 0xE000)) {
    scanner.Fail(place.Error(R"(unknown escape; write a backslash as \\, or use r"...")"));
  } else if (is_byte) {
    out += static_cast<char>(*value);
  } else {
    AppendCodePoint(*value, out);
  }
}

// The opening quote comes next.
std::string ReadQuoted(Scanner& scanner, bool raw) {
  const Place start = scanner.place();
  const char quote = scanner.Take(1).front();
  std::string text;
  while (!scanner.at_end() && scanner.Peek() != quote) {
    if (scanner.Peek() != '\\') {
      text += scanner.Take(1);
    } else if (raw) {
      text += scanner.Take(2);
    } else {
      ReadEscape(scanner, text);
    }
  }
  if (scanner.Take(1).empty()) scanner.Fail(start.Error("this quote is never closed"));
  return text;
}

// Returns the number in decimal. As in C, a leading 0x, 0b or 0 gives an integer another base.
std::string ReadNumber(Scanner& scanner) {
  const Place start = scanner.place();
  const std::string sign = scanner.Skip("-") ? "-" : "";
  if (sign.empty()) scanner.Skip("+");
  scanner.SkipSpace();
  std::string digits(scanner.Take(NameLength(scanner.rest())));
  const bool awaits_exponent = digits.ends_with('e') || digits.ends_with('E');
  if (awaits_exponent && (scanner.Peek() == '-' || scanner.Peek() == '+')) {
    digits += scanner.Take(1 + NameLength(scanner.rest().substr(1)));
  }

  const char second = digits.size() > 1 && digits[0] == '0' ? absl::ascii_tolower(digits[1]) : '\0';
  const bool is_octal = second != 0 && digits.find_first_not_of("0123456789") == std::string::npos;
  if (is_octal || second == 'x' || second == 'b') {
    const int base = second == 'x' ? 16 : 2;
    const auto value = ParseInteger<uint64_t>(digits.substr(is_octal ? 1 : 2), is_octal ? 8 : base);
    if (value) return Cat(sign, *value);
  } else if (ParseFloat(digits)) {
    return sign + digits;
  }
  scanner.Fail(start.Error(Quoted(sign + digits), " is not a number"));
  return {};
}

}  // namespace

bool SkipKeyword(Scanner& scanner, std::string_view lowercase_keyword) {
  scanner.SkipSpace();
  if (NameLength(scanner.rest()) != lowercase_keyword.size()) return false;
  for (size_t i = 0; i < lowercase_keyword.size(); ++i) {
    if (absl::ascii_tolower(scanner.Peek(i)) != lowercase_keyword[i]) return false;
  }
  scanner.Take(lowercase_keyword.size());
  return true;
}

std::optional<Literal> ReadLiteral(Scanner& scanner) {
  scanner.SkipSpace();
  const Place place = scanner.place();
  const char first = scanner.Peek();
  const bool raw = absl::ascii_tolower(first) == 'r' && IsQuote(scanner.Peek(1));
  if (raw || IsQuote(first)) {
    scanner.Take(raw ? 1 : 0);
    return Literal{Literal::Kind::kString, ReadQuoted(scanner, raw), place};
  }
  if (absl::ascii_isdigit(first) || first == '-' || first == '+' || first == '.') {
    return Literal{Literal::Kind::kNumber, ReadNumber(scanner), place};
  }
  for (const char* keyword : {"true", "false"}) {
    if (SkipKeyword(scanner, keyword)) return Literal{Literal::Kind::kBool, keyword, place};
  }
  return std::nullopt;
}

std::string ReadFieldName(Scanner& scanner) {
  scanner.SkipSpace();
  std::string name;
  if (scanner.Peek() == '`') {
    name = ReadQuoted(scanner, /*raw=*/false);
  } else {
    name = scanner.Take(NameLength(scanner.rest()));
    if (name.empty()) scanner.FailExpecting("a field name");
  }
  while (scanner.Skip("[")) {
    scanner.SkipSpace();
    if (!IsQuote(scanner.Peek())) {
      scanner.FailExpecting("a key in quotes");
      break;
    }
    name += "." + EscapeDots(ReadQuoted(scanner, /*raw=*/false));
    scanner.Expect("]");
  }
  return name;
}

}  // namespace packseek
