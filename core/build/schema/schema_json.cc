#include "build/schema/schema_json.h"

#include "base/json.h"

namespace packseek {

std::string WriteSchema(const std::vector<FieldInfo>& fields) {
  std::string json = "{\n  \"fields\": {";
  for (const FieldInfo& field : fields) {
    json += &field == fields.data() ? "\n    " : ",\n    ";
    AppendJsonString(field.name, json);
    std::string value = Cat("\"", field.index == "rtree" ? "geometry" : field.type, "\"");
    std::string settings =
        field.tokenizer.empty() ? "" : Cat(R"(, "tokenizer": )", Quoted(field.tokenizer));
    if (!field.index.empty() && field.index != "rtree")
      settings += Cat(R"(, "index": )", Quoted(field.index));
    json += settings.empty() ? Cat(": ", value) : Cat(R"(: {"type": )", value, settings, "}");
  }
  return json + "\n  }\n}";
}

std::string ToJson(const SkippedLine& line) {
  std::string json = R"({"input":)";
  AppendJsonString(line.input, json);
  AppendJsonString(line.cause, json += Cat(R"(,"line":)", line.line, R"(,"cause":)"));
  AppendJsonString(line.text, json += R"(,"text":)");
  return json + "}";
}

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

JsonObject ReportAsObject(const BuildReport& report) {
  JsonObject json;
  json.Number("rows", report.rows)
      .Raw("fields", ToJson(report.fields))
      .UnlessEmpty("index", report.index);
  std::string notes;
  for (const std::string& note : report.notes)
    AppendJsonString(note, notes += notes.empty() ? '[' : ',');
  if (!notes.empty()) json.Raw("notes", notes + ']');
  std::string skipped;
  for (const SkippedLine& line : report.skipped)
    (skipped += skipped.empty() ? '[' : ',') += ToJson(line);
  if (!skipped.empty()) json.Raw("skipped", skipped + ']');
  return json;
}

}  // namespace packseek
