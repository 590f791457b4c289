#include "query/filter_literals.h"

#include <cmath>

#include <absl/strings/ascii.h>

#include "base/json.h"
#include "base/utf8.h"
#include "types/field.h"
#include "types/number.h"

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

enum class Escapes { kAsInGo, kNone, kBackslashAndQuote };

// The opening quote comes next.
std::string ReadQuoted(Scanner& scanner, Escapes escapes) {
  const Place start = scanner.place();
  const char quote = scanner.Take(1).front();
  std::string text;
  while (!scanner.at_end() && scanner.Peek() != quote) {
    if (scanner.Peek() != '\\') {
      text += scanner.Take(1);
    } else if (escapes == Escapes::kAsInGo) {
      ReadEscape(scanner, text);
    } else {
      const bool drops_backslash = escapes == Escapes::kBackslashAndQuote &&
                                   (scanner.Peek(1) == '\\' || scanner.Peek(1) == quote);
      text += scanner.Take(2).substr(drops_backslash ? 1 : 0);
    }
  }
  if (scanner.Take(1).empty()) scanner.Fail(start.Error("this quote is never closed"));
  return text;
}

// Takes what follows "0x", as in 1.8p3.
std::optional<std::string> HexFloat(std::string digits) {
  const size_t p = digits.find_first_of("pP");
  if (p == std::string::npos) return std::nullopt;
  const auto exponent = ParseInteger<int16_t>(digits.substr(p + (digits[p + 1] == '+' ? 2 : 1)));
  const size_t point = std::min(digits.find('.'), p - 1);
  digits.resize(p);
  std::erase(digits, '.');
  const auto mantissa = ParseInteger<uint64_t>(digits, 16);
  if (!exponent || !mantissa) return std::nullopt;
  std::string spelt;
  AppendFloat(
      std::ldexp(static_cast<double>(*mantissa), *exponent - 4 * static_cast<int>(p - 1 - point)),
      spelt);
  return spelt;
}

// Returns the number in decimal. As in C, a leading 0x, 0b or 0 gives an integer another base.
std::string ReadNumber(Scanner& scanner) {
  const Place start = scanner.place();
  std::string digits(scanner.Take(NameLength(scanner.rest())));
  const bool is_hex = digits.starts_with("0x") || digits.starts_with("0X");
  const bool awaits_exponent =
      !digits.empty() && absl::ascii_tolower(digits.back()) == (is_hex ? 'p' : 'e');
  if (awaits_exponent && (scanner.Peek() == '-' || scanner.Peek() == '+')) {
    digits += scanner.Take(1 + NameLength(scanner.rest().substr(1)));
  }

  const char second = digits.size() > 1 && digits[0] == '0' ? absl::ascii_tolower(digits[1]) : '\0';
  const bool is_octal = second != 0 && digits.find_first_not_of("0123456789") == std::string::npos;
  if (is_octal || second == 'x' || second == 'b') {
    const int base = second == 'x' ? 16 : 2;
    const auto value = ParseInteger<uint64_t>(digits.substr(is_octal ? 1 : 2), is_octal ? 8 : base);
    if (value) return Cat(*value);
    if (is_hex) {
      if (std::optional<std::string> spelt = HexFloat(digits.substr(2))) return *spelt;
    }
  } else if (ParseFloat(digits)) {
    return digits;
  }
  scanner.Fail(start.Error(Quoted(digits), " is not a number"));
  return {};
}

void AddKey(const std::string& key, Operand& path) {
  if (path.steps.empty()) {
    path.field += "." + EscapeDots(key);
  } else {
    path.steps.push_back({key});
  }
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
    return Literal{Literal::Kind::kString,
                   ReadQuoted(scanner, raw ? Escapes::kNone : Escapes::kAsInGo), place};
  }
  if (absl::ascii_isdigit(first) || first == '.') {
    return Literal{Literal::Kind::kNumber, ReadNumber(scanner), place};
  }
  for (const char* keyword : {"true", "false"}) {
    if (SkipKeyword(scanner, keyword)) return Literal{Literal::Kind::kBool, keyword, place};
  }
  return std::nullopt;
}

std::optional<Literal> ReadRegexLiteral(Scanner& scanner) {
  scanner.SkipSpace();
  const Place place = scanner.place();
  if (!IsQuote(scanner.Peek())) return std::nullopt;
  return Literal{Literal::Kind::kString, ReadQuoted(scanner, Escapes::kBackslashAndQuote), place};
}

std::string ReadName(Scanner& scanner) {
  scanner.SkipSpace();
  if (scanner.Peek() == '`') return ReadQuoted(scanner, Escapes::kAsInGo);
  const std::string_view name = scanner.Take(NameLength(scanner.rest()));
  if (name.empty()) scanner.FailExpecting("a field name or a constant");
  return std::string(name);
}

Operand ReadPath(Scanner& scanner) {
  scanner.SkipSpace();
  Operand path = {Operand::Kind::kPath, {.place = scanner.place()}, ReadName(scanner)};
  if (path.field != "$meta") path.root = path.field;
  while (scanner.Skip("[")) {
    path.is_json = true;
    const Literal step = ReadLiteral(scanner).value_or(Literal());
    if (step.kind == Literal::Kind::kString) {
      AddKey(step.text, path);
    } else if (const std::optional<uint32_t> index = ParseInteger<uint32_t>(step.text)) {
      path.steps.push_back({"", index});
    } else {
      scanner.FailExpecting("a key in quotes or an index; struct arrays are not supported");
    }
    scanner.Expect("]");
    if (scanner.Peek() != '.') continue;
    scanner.Take(1);
    for (const std::string& key : SplitPath(ReadName(scanner))) AddKey(key, path);
  }
  if (path.root.empty() && path.field.starts_with("$meta."))
    path.field.erase(0, path.field.find('.') + 1);
  return path;
}

}  // namespace packseek
