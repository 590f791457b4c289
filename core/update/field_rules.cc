#include "update/field_rules.h"

#include <algorithm>

#include "base/json.h"
#include "input/stage.h"

namespace packseek {
namespace {

std::string_view UsualTokenizer(const std::string& type) {
  return type == "text" ? "default" : "raw";
}

std::string Spelt(const FieldInfo& field) {
  return field.tokenizer.empty() ? field.type : Cat(field.type, " (", field.tokenizer, ")");
}

bool HaveOneType(const FieldInfo& a, const FieldInfo& b) {
  return a.type == b.type && a.tokenizer == b.tokenizer;
}

std::string ValueOr(const std::map<std::string, std::string>& map, const std::string& key,
                    std::string_view otherwise) {
  const auto entry = map.find(key);
  return std::string(entry == map.end() ? otherwise : entry->second);
}

// What `options` say of a field. Where they are silent, as `usual`.
FieldInfo Declared(const BuildOptions& options, const FieldInfo& usual) {
  FieldInfo field = {usual.name};
  const bool has_words = options.tokenizers.contains(field.name) && usual.type != "json";
  field.type = ValueOr(options.field_types, field.name, has_words ? "text" : usual.type);
  field.tokenizer = ValueOr(options.tokenizers, field.name, usual.tokenizer);
  field.index = ValueOr(options.indexes, field.name, usual.index);
  if (field.type == "text" && field.tokenizer == "raw") field.type = "keyword";
  if (field.tokenizer == UsualTokenizer(field.type)) field.tokenizer.clear();
  // That stands for an index, whatever the type.
  if (field.type == "geometry") return {usual.name, usual.type, usual.tokenizer, "rtree"};
  return field;
}

FieldInfo& FindOrAdd(const std::string& name, std::vector<FieldInfo>& fields) {
  const auto known = std::find_if(fields.begin(), fields.end(),
                                  [&](const FieldInfo& field) { return field.name == name; });
  return known != fields.end() ? *known : fields.emplace_back(FieldInfo{name});
}

}  // namespace

Status TypeConflict(const FieldInfo& known, const FieldInfo& other) {
  return BadInput("field ", Quoted(known.name), " has type ", Spelt(known),
                  " in the collection, but ", Spelt(other), " in this batch");
}

Status ImposeFields(const std::vector<FieldInfo>& known, BuildOptions& options) {
  for (const FieldInfo& field : known) {
    if (!field.index.empty()) options.indexes.emplace(field.name, field.index);
    if (field.type.empty()) continue;
    if (const FieldInfo asked = Declared(options, field); !HaveOneType(field, asked))
      return TypeConflict(field, asked);
    options.field_types[field.name] = field.type;
    options.tokenizers.erase(field.name);
    if (field.type == "text" || field.type == "json")
      options.tokenizers[field.name] =
          field.tokenizer.empty() ? UsualTokenizer(field.type) : field.tokenizer;
  }
  return OkStatus();
}

void AddDeclaredFields(const BuildOptions& options, std::vector<FieldInfo>& fields) {
  for (const auto* named : {&options.field_types, &options.tokenizers, &options.indexes}) {
    for (const auto& entry : *named) {
      FieldInfo& field = FindOrAdd(entry.first, fields);
      field = Declared(options, field);
    }
  }
}

Status AddFields(const std::vector<FieldInfo>& more, std::vector<FieldInfo>& known) {
  std::vector<FieldInfo> all = known;
  for (const FieldInfo& field : more) {
    FieldInfo& entry = FindOrAdd(field.name, all);
    if (entry.type.empty()) entry = {field.name, field.type, field.tokenizer, entry.index};
    if (entry.index.empty()) entry.index = field.index;
    if (!field.type.empty() && !HaveOneType(entry, field)) return TypeConflict(entry, field);
  }
  if (all.size() > kMostFields)
    return BadInput("a collection has at most ", kMostFields, " fields");
  known = std::move(all);
  return OkStatus();
}

}  // namespace packseek
