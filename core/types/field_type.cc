#include "types/field_type.h"

#include "types/ip.h"

namespace packseek {
namespace {

constexpr bool AreTraitsConsistent() {
  for (size_t i = 0; i < kFieldTypeCount; ++i) {
    const TypeTraits& row = kTypeTraits[i];
    if (row.type != static_cast<FieldType>(i) || row.name.empty()) return false;
    if (row.has_codes != (row.key_size == sizeof(uint64_t))) return false;
    if ((row.is_integer && !row.is_number) || (row.is_number && !row.has_codes)) return false;
    // Retention reads a fragment's last time from its bounds.
    if (row.holds_times && !(row.has_codes && row.has_bounds)) return false;
  }
  return Trait<&TypeTraits::key_size>(FieldType::kIp) == kIpSize;
}
static_assert(AreTraitsConsistent());

}  // namespace

FieldType TypeNamed(std::string_view name) { return TypeWith<&TypeTraits::name>(name); }

std::optional<FieldType> ParseFieldType(std::string_view name) {
  const FieldType type = TypeNamed(name);
  return type == FieldType::kOther ? std::nullopt : std::optional(type);
}

}  // namespace packseek
