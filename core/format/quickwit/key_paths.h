#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "base/json.h"
#include "format/tantivy/meta.h"

namespace packseek {

// Says of each field of a split which nested keys with dots lead to it. Flattening loses that:
// {"j": {"a.b": 1}} and {"j": {"a": {"b": 1}}} both have the field j.a.b.
//
// A field's entry is empty if there are no such keys. Otherwise it is the one escaped path that all
// its values have, such as j.a\.b, or kVariousKeyPaths. A JSON field with any has the latter.
class KeyPaths {
 public:
  KeyPaths() = default;
  explicit KeyPaths(std::vector<std::string> by_id) : by_id_(std::move(by_id)) {}

  // From a head's `info`. Where that does not tell, a field may have any keys.
  static KeyPaths Read(const std::vector<tantivy::FieldOptions>& schema, const Json& info);
  // Adds them to `info`, if any field could have such keys.
  void Note(const std::vector<tantivy::FieldOptions>& schema, nlohmann::json& info) const;

  // Makes `entry` true of further values, whose entry is `more`.
  static void Merge(std::string_view more, std::string& entry) {
    if (entry != more) entry = kVariousKeyPaths;
  }

  const std::string& operator[](uint32_t id) const { return by_id_[id]; }
  // As Field::key_path, for the values that `name` finds in that field.
  std::string At(uint32_t id, const tantivy::FieldOptions& field, std::string_view name) const;

 private:
  std::vector<std::string> by_id_;
};

}  // namespace packseek
