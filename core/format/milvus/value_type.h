// The types of value that a pack can hold, and their bytes in its entries.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/status.h"
#include "types/field.h"

namespace packseek {

struct ValueType {
  static StatusOr<ValueType> Parse(std::string_view name);
  // All but "text", "json" and "geometry", each of which has its own type of index.
  static std::span<const ValueType> Scalars();
  static std::string NamesOf(std::span<const ValueType> types);

  // Between a value's bytes and its code (types/key.h). Not for strings.
  uint64_t Code(const char* bytes) const;
  void Put(uint64_t code, std::string& out) const;
  // Whether a value of this type can have those bytes.
  bool CanBe(const char* bytes) const;
  // The code that the value has once stored: rounded, with one zero. None if it does not fit.
  std::optional<uint64_t> Narrow(uint64_t code) const;

  std::string_view name;
  FieldType field_type = FieldType::kOther;
  size_t size = 0;  // 0 unless it has codes.
};

}  // namespace packseek
