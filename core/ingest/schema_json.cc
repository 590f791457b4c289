#include "ingest/schema_json.h"

#include "base/json.h"

namespace packseek {

Status ApplySchema(std::string_view json, BuildOptions& options) {
  const Json schema = Json::Parse(json);
  for (const char* sign : {"doc_mapping", "field_mappings", "mode", "dynamic_mapping"}) {
    if (!schema[sign].is_null()) options.doc_mapping = json;
  }
  if (!options.doc_mapping.empty()) return OkStatus();
  if (!schema["fields"].is_object()) {
    return BadRequest(
        R"(expected a schema such as {"fields": {"title": "text"}}, or a Quickwit doc mapping)");
  }
  for (const auto& [name, field] : schema["fields"].Members()) {
    const std::optional<std::string_view> type =
        field.is_object() ? field["type"].String() : field.String();
    if (type || field["index"].is_null()) options.field_types.emplace(name, type.value_or(""));
    for (const auto& [option, value] : field.Members()) {
      if (option == "tokenizer") {
        options.tokenizers.emplace(name, value.String().value_or(""));
      } else if (option == "index") {
        options.indexes.emplace(name, value.String().value_or("?"));
      } else if (option != "type") {
        return BadRequest("field ", Quoted(name), ": unknown option ", Quoted(option));
      }
    }
  }
  return OkStatus();
}

}  // namespace packseek
