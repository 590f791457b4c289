// An object with ever-new keys would need a field for each. Where that passes the limit on fields,
// the object becomes one JSON field instead.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace packseek {

// The name that flattening gave a field.
struct FlatName {
  std::string_view name;
  std::string_view key_path;  // As in KeyPaths.
};

// The path of the object whose keys make most of `fields`; empty if no object has many keys.
std::string FindOpenObject(const std::vector<FlatName>& fields);

inline bool IsInsideObject(std::string_view field, std::string_view object) {
  return field.size() > object.size() && field[object.size()] == '.' && field.starts_with(object);
}

}  // namespace packseek
