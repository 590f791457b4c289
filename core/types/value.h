#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "types/date.h"
#include "types/field.h"

namespace packseek {

// One value of any type, as its key (types/key.h).
struct Value {
  static Value OfCode(FieldType type, uint64_t code);
  // Of a string, a bool or a number, in the first of int, uint and float that it is spelled as.
  static std::optional<Value> FromJson(std::string_view json);

  // Exact for an integer, a bool or a date; none for a float.
  std::optional<WideInt> AsInteger() const;
  // For a number.
  double AsDouble() const;
  // A float without a fraction as an integer, if one holds it. Any other value stays as it is.
  Value WholeAsInteger() const;
  // Bytes are spelled in base64, and a date by RFC 3339.
  std::string ToJson() const;

  FieldType type = FieldType::kOther;
  std::string key;
};

// Numbers compare by value, whatever their types. Other values of different types never tie.
bool operator<(const Value& a, const Value& b);

std::string SpellInteger(WideInt integer);

std::optional<std::string> FromBase64(std::string_view text);

}  // namespace packseek
