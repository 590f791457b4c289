#include "format/milvus/value_type.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/json.h"
#include "types/date.h"
#include "types/key.h"

namespace packseek {
namespace {

constexpr std::array<ValueType, 12> kTypes = {{
    {"bool", FieldType::kBool, 1},
    {"int8", FieldType::kInt, 1},
    {"int16", FieldType::kInt, 2},
    {"int32", FieldType::kInt, 4},
    {"int64", FieldType::kInt, 8},
    {"float", FieldType::kFloat, 4},
    {"double", FieldType::kFloat, 8},
    {"timestamptz", FieldType::kDate, 8},  // In microseconds.
    {"string", FieldType::kKeyword, 0},
    {"text", FieldType::kText, 0},
    {"json", FieldType::kJson, 0},
    {"geometry", FieldType::kText, 0},

}};

}  // namespace

StatusOr<ValueType> ValueType::Parse(std::string_view name) {
  for (const ValueType& type : kTypes) {
    if (type.name == name) return type;
  }
  return BadRequest("unknown value type ", Quoted(name), "; the types are ", NamesOf(kTypes));
}

std::span<const ValueType> ValueType::Scalars() {
  return std::span(kTypes).first(kTypes.size() - 3);
}

std::string ValueType::NamesOf(std::span<const ValueType> types) {
  std::string names;
  for (const ValueType& type : types) names += Cat(names.empty() ? "" : ", ", type.name);
  return names;
}

uint64_t ValueType::Code(const char* bytes) const {
  if (field_type == FieldType::kBool) return *bytes != 0 ? 1 : 0;
  if (field_type == FieldType::kFloat) {
    const double value = size == 4 ? Load<float>(bytes) : Load<double>(bytes);
    return FloatCode(value == 0 ? 0.0 : value);  // Milvus sorts the two zeros as equal.
  }
  if (field_type == FieldType::kDate) {
    constexpr int64_t kLatest = INT64_MAX / kNanosPerMicro;
    return IntCode(std::clamp(Load<int64_t>(bytes), -kLatest, kLatest) * kNanosPerMicro);
  }
  switch (size) {
    case 1: return IntCode(Load<int8_t>(bytes));
    case 2: return IntCode(Load<int16_t>(bytes));
    case 4: return IntCode(Load<int32_t>(bytes));
    default: return IntCode(Load<int64_t>(bytes));
  }
}

bool ValueType::CanBe(const char* bytes) const {
  if (field_type == FieldType::kBool) return static_cast<uint8_t>(*bytes) <= 1;
  if (field_type == FieldType::kFloat) return !std::isnan(FloatFromCode(Code(bytes)));
  if (field_type != FieldType::kDate) return true;
  const WideInt nanos = WideInt{Load<int64_t>(bytes)} * kNanosPerMicro;
  return nanos >= StartOfMonth(0) && nanos < StartOfMonth(int64_t{12} * 10'000);
}

void ValueType::Put(uint64_t code, std::string& out) const {
  uint64_t bits = code;
  if (field_type == FieldType::kInt) bits = IntFromCode(code);
  if (field_type == FieldType::kDate) bits = IntFromCode(code) / kNanosPerMicro;
  if (field_type == FieldType::kFloat) {
    const double value = FloatFromCode(code);
    bits = size == 4 ? __builtin_bit_cast(uint32_t, static_cast<float>(value))
                     : __builtin_bit_cast(uint64_t, value);
  }
  out.append(reinterpret_cast<const char*>(&bits), size);
}

std::optional<uint64_t> ValueType::Narrow(uint64_t code) const {
  std::string bytes;
  Put(code, bytes);
  const uint64_t stored = Code(bytes.data());
  const bool fits =
      field_type == FieldType::kFloat ? std::isfinite(FloatFromCode(stored)) : stored == code;
  return fits ? std::optional(stored) : std::nullopt;
}

}  // namespace packseek
