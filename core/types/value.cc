#include "types/value.h"

#include <algorithm>
#include <cmath>

#include <absl/strings/escaping.h>

#include "base/json.h"
#include "base/json_text.h"
#include "base/status.h"
#include "types/ip.h"
#include "types/key.h"
#include "types/number.h"

namespace packseek {
namespace {

// Types that compare with each other have the same one.
FieldType FamilyOf(FieldType type) {
  if (IsNumber(type)) return FieldType::kInt;
  return IsString(type) ? FieldType::kOther : type;
}

// A number as a whole part and the rest, in which 64-bit integers and floats compare exactly.
std::pair<WideInt, double> Exactly(const Value& number) {
  constexpr double kBeyondAnyInteger = 1e20;
  if (const std::optional<WideInt> integer = number.AsInteger()) return {*integer, 0};
  const double value = std::isnan(number.AsDouble()) ? INFINITY : number.AsDouble();
  const double whole = std::trunc(std::clamp(value, -kBeyondAnyInteger, kBeyondAnyInteger));
  return {static_cast<WideInt>(whole), std::abs(whole) < kBeyondAnyInteger ? value - whole : value};
}

}  // namespace

Value Value::OfCode(FieldType type, uint64_t code) { return {type, KeyOfCode(code)}; }

std::optional<Value> Value::FromJson(std::string_view json) {
  if (json.starts_with('"')) return Value{FieldType::kKeyword, Unquote(json)};
  if (json == "true" || json == "false") return OfCode(FieldType::kBool, json == "true" ? 1 : 0);
  if (const auto n = ParseInteger<int64_t>(json)) return OfCode(FieldType::kInt, IntCode(*n));
  if (const auto n = ParseInteger<uint64_t>(json)) return OfCode(FieldType::kUint, *n);
  if (const auto n = ParseFloat(json)) return OfCode(FieldType::kFloat, FloatCode(*n));
  return std::nullopt;
}

std::optional<WideInt> Value::AsInteger() const {
  if (type == FieldType::kInt) return IntFromCode(CodeOfKey(key));
  if (type == FieldType::kDate) return UnpackDate(IntFromCode(CodeOfKey(key)));
  if (type == FieldType::kUint || type == FieldType::kBool) return CodeOfKey(key);
  return std::nullopt;
}

double Value::AsDouble() const {
  const std::optional<WideInt> integer = AsInteger();
  return integer ? static_cast<double>(*integer) : FloatFromCode(CodeOfKey(key));
}

Value Value::WholeAsInteger() const {
  constexpr double kTwoTo63 = 9223372036854775808.0;
  if (type != FieldType::kFloat) return *this;
  const double number = AsDouble();
  if (number != std::trunc(number) || number < -kTwoTo63 || number >= 2 * kTwoTo63) return *this;
  return number < kTwoTo63 ? OfCode(FieldType::kInt, IntCode(static_cast<int64_t>(number)))
                           : OfCode(FieldType::kUint, static_cast<uint64_t>(number));
}

std::string Value::ToJson() const {
  std::string json;
  switch (type) {
    case FieldType::kInt:
    case FieldType::kUint: return SpellInteger(AsInteger().value_or(0));
    case FieldType::kBool: return AsInteger() == 0 ? "false" : "true";
    case FieldType::kIp: return Cat("\"", SpellIp(key), "\"");
    case FieldType::kBytes: return Cat("\"", absl::Base64Escape(key), "\"");
    case FieldType::kFloat: AppendFloat(AsDouble(), json); return json;
    case FieldType::kDate: AppendDate(AsInteger().value_or(0), json); return Cat("\"", json, "\"");
    default: AppendJsonString(key, json); return json;
  }
}

bool operator<(const Value& a, const Value& b) {
  // Floats are left out because 0 and -0 are equal, and their keys are not.
  if (a.type == b.type && a.type != FieldType::kFloat) return a.key < b.key;
  if (FamilyOf(a.type) != FamilyOf(b.type)) return FamilyOf(a.type) < FamilyOf(b.type);
  return IsNumber(a.type) ? Exactly(a) < Exactly(b) : a.key < b.key;
}

std::string SpellInteger(WideInt integer) {
  if (integer < 0) return "-" + SpellInteger(-integer);
  if (integer <= UINT64_MAX) return Cat(static_cast<uint64_t>(integer));
  return Cat(SpellInteger(integer / 10), static_cast<int>(integer % 10));
}

std::optional<std::string> FromBase64(std::string_view text) {
  std::string bytes;
  const bool ok = text.size() % 4 == 0 && absl::Base64Unescape(internal::Piece(text), &bytes);
  return ok ? std::optional(bytes) : std::nullopt;
}

}  // namespace packseek
