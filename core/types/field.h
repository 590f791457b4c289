#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "types/field_type.h"
#include "types/spellings.h"

namespace packseek {

// What a query may assume about a field. The defaults assume nothing.
struct Field {
  // What the rows that are not null hold. For kArrays, those are of scalars alone.
  enum Arity : uint8_t { kAny, kScalars, kArrays };

  bool is_respelled() const { return (spellings & kRespelled) != 0; }

  std::string name;
  FieldType type = FieldType::kOther;
  bool single_valued = false;     // No row has two values.
  bool always_null = false;       // So its type is a guess, and any constant may be compared.
  bool single_precision = false;  // Its floats have 32 bits, and constants are rounded to match.
  bool has_positions = false;
  bool is_variant = false;  // One of the types that a path into JSON may hold.
  int64_t date_unit = 1;    // The nanoseconds to which the text language rounds a date.

  Arity arity = kAny;
  bool is_stored = false;         // Documents have its values as they came.
  bool is_mixed = false;          // Some value is not what its key says, or has no key.
  bool gives_candidates = false;  // Its index finds too many rows, and nothing can check them.
  // The keys that lead to all its values, as an escaped name, or kVariousKeyPaths. An index may
  // give {"a.b": 1} and {"a": {"b": 1}} one name, and a path in brackets must tell them apart.
  std::optional<std::string> key_path;
  Spellings spellings = 0;
};

inline constexpr std::string_view kVariousKeyPaths = "?";

// A name is a path: a dot leads into an object, unless a backslash stands before it.
std::vector<std::string> SplitPath(std::string_view name);
std::string WithoutEscapes(std::string_view name);
std::string EscapeDots(std::string_view key);
// Whether other keys could give the same name. The dots of a row's own member count as nesting.
bool IsAmbiguousPath(std::string_view name);

// Names the field that `name` is closest to, or all fields if none is close.
std::string UnknownFieldMessage(std::string_view name, const std::vector<std::string_view>& known);

}  // namespace packseek
