#include "format/quickwit/key_paths.h"

#include <nlohmann/json.hpp>

#include "base/features.h"

namespace packseek {

KeyPaths KeyPaths::Read(const std::vector<tantivy::FieldOptions>& schema, const Json& info) {
  if (!kFeatures.expressions) return {};
  const Json noted = info["key_paths"];
  // Only inference flattens objects. In any other schema, a field has the keys that it is named by.
  const bool is_flattened = !info["forms"].is_null();
  std::vector<std::string> by_id;
  for (const tantivy::FieldOptions& field : schema) {
    const bool is_unknown = noted.is_null() && (is_flattened || field.type == FieldType::kJson);
    by_id.emplace_back(is_unknown ? kVariousKeyPaths
                                  : noted[Cat(by_id.size())].String().value_or(""));
  }
  return KeyPaths(std::move(by_id));
}

void KeyPaths::Note(const std::vector<tantivy::FieldOptions>& schema, nlohmann::json& info) const {
  for (uint32_t id = 0; id < schema.size(); ++id) {
    if (schema[id].type != FieldType::kJson && !IsAmbiguousPath(schema[id].name)) continue;
    nlohmann::json& noted = *info.emplace("key_paths", nlohmann::json::object()).first;
    if (!by_id_[id].empty()) noted[Cat(id)] = by_id_[id];
  }
}

std::string KeyPaths::At(uint32_t id, const tantivy::FieldOptions& field,
                         std::string_view name) const {
  if (!kFeatures.expressions) return "";
  const std::string& entry = by_id_[id];
  if (field.type != FieldType::kJson) return entry.empty() ? field.name : entry;
  if (!field.expands_dots) return std::string(name);
  return entry.empty() ? WithoutEscapes(name) : std::string(kVariousKeyPaths);
}

}  // namespace packseek
