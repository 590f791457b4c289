#include "build/input/row_batch.h"

#include "types/number.h"

namespace packseek {
namespace {

// Most integers are too short to overflow, and looking out for that takes as long as reading them.
std::optional<uint64_t> ParseShortInteger(std::string_view digits) {
  constexpr size_t kMostDigits = 18;
  if (digits.empty() || digits.size() > kMostDigits) return std::nullopt;
  uint64_t value = 0;
  for (const char digit : digits) {
    if (digit < '0' || digit > '9') return std::nullopt;
    value = value * 10 + (digit - '0');
  }
  return value;
}

}  // namespace

// Numbers are read here rather than by simdjson, which would round or refuse the long ones.
std::optional<RawValue> RawValue::OfToken(std::string_view token) {
  const size_t sign = token.starts_with('-') ? 1 : 0;
  if (token.size() == 1 || (token.size() > sign && token[sign] != '0')) {
    if (const std::optional<uint64_t> size = ParseShortInteger(token.substr(sign)))
      return RawValue{RawValue::kInt, sign == 1 ? -*size : *size, {}};
    if (const auto value = ParseInteger<int64_t>(token)) {
      return RawValue{RawValue::kInt, static_cast<uint64_t>(*value), {}};
    }
    if (const auto value = ParseInteger<uint64_t>(token))
      return RawValue{RawValue::kUint, *value, {}};
  }
  if (token == "true" || token == "false")
    return RawValue{RawValue::kBool, token == "true" ? 1U : 0U, {}};
  if (IsJsonNumber(token)) return RawValue{RawValue::kFloat, 0, token};
  return std::nullopt;
}

std::string_view RawValue::Spelling(std::string& scratch) const {
  switch (kind) {
    case kInt: return scratch = Cat(static_cast<int64_t>(bits));
    case kUint: return scratch = Cat(bits);
    case kBool: return bits != 0 ? "true" : "false";
    default: return text;
  }
}

}  // namespace packseek
