#include "build/schema/schema_file.h"

#include <utility>

#include "build/build_plan.h"
#include "build/schema/schema_json.h"
#include "types/field.h"

namespace packseek {
namespace {

Status CheckSchemaAlone(std::string_view json) {
  BuildOptions options = {.identity = std::string(32, '0')};
  RETURN_IF_ERROR(ApplySchema(json, options));
  return BuildPlan::For(std::move(options)).status();
}

// The entry of a doc mapping that an error is about; absent if none.
Json MappedFieldOf(const std::string& message, const Json& object, const std::string& prefix) {
  for (const Json& entry : object["field_mappings"].Items()) {
    const std::string name = prefix + EscapeDots(entry["name"].String().value_or(""));
    if (message.find(Cat("field ", Quoted(name), ": ")) != std::string::npos) return entry;
    if (Json inner = MappedFieldOf(message, entry, name + "."); !inner.is_null()) return inner;
  }
  return {};
}

// For a doc mapping, or for what is no schema at all.
Status AtMappedField(const JsonFile& file, const Status& status) {
  const Json& config = file.root();
  const Json mapping = config["doc_mapping"].is_object() ? config["doc_mapping"] : config;
  const Json field = MappedFieldOf(std::string(status.message()), mapping, "");
  return file.At(field.is_null() ? mapping : field, status);
}

}  // namespace

Status ApplySchemaFile(const JsonFile& file, BuildOptions& options) {
  const std::string_view json = file.root().text();
  const Status applied = ApplySchema(json, options);
  const Json fields = file.root()["fields"];
  if (!options.doc_mapping.empty() || !fields.is_object())
    return AtMappedField(file, CheckSchemaAlone(json));

  for (const auto& [name, field] : fields.Members()) {
    std::string alone = R"({"fields":{)";
    AppendJsonString(name, alone);
    RETURN_IF_ERROR(file.At(field, CheckSchemaAlone(Cat(alone, ":", field.text(), "}}"))));
    options.declared_at.emplace(name, file.PlaceOf(field));
  }
  return file.At(fields, applied);
}

Status AtDeclaration(const BuildOptions& options, const std::string& field, const Status& status) {
  const auto place = options.declared_at.find(field);
  return place == options.declared_at.end() ? status : At(place->second, status);
}

}  // namespace packseek
