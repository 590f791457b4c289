#include "collection/write/field_rules.h"

#include <map>

#include "base/json.h"
#include "types/field_type.h"

namespace packseek {
namespace {

std::string_view UsualTokenizer(const std::string& type) {
  return Trait<&TypeTraits::usual_tokenizer>(TypeNamed(type));
}

std::string Spelt(const CollectionField& field) {
  return field.tokenizer.empty() ? field.type : Cat(field.type, " (", field.tokenizer, ")");
}

bool HaveOneType(const CollectionField& a, const CollectionField& b) {
  return a.type == b.type && a.tokenizer == b.tokenizer;
}

std::string ValueOr(const std::map<std::string, std::string>& map, const std::string& key,
                    std::string_view otherwise) {
  const auto entry = map.find(key);
  return std::string(entry == map.end() ? otherwise : entry->second);
}

// What `options` say of a field. Where they are silent, as `usual`.
CollectionField Declared(const BuildOptions& options, const CollectionField& usual) {
  CollectionField field = {usual.name};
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

// Finds fields in a list by name, and appends those that it lacks.
class FieldFinder {
 public:
  explicit FieldFinder(std::vector<CollectionField>& fields) : fields_(fields) {
    for (size_t i = 0; i < fields.size(); ++i) places_.emplace(fields[i].name, i);
  }

  CollectionField& operator[](const std::string& name) {
    const auto [entry, is_new] = places_.try_emplace(name, fields_.size());
    return is_new ? fields_.emplace_back(CollectionField{name}) : fields_[entry->second];
  }

 private:
  std::vector<CollectionField>& fields_;
  std::map<std::string, size_t> places_;
};

}  // namespace

Status TypeConflict(const CollectionField& known, const CollectionField& other) {
  return BadInput("field ", Quoted(known.name), " has type ", Spelt(known),
                  " in the collection, but ", Spelt(other), " in this batch");
}

Status ImposeFields(const std::vector<CollectionField>& known, BuildOptions& options) {
  for (const CollectionField& field : known) {
    if (!field.index.empty()) options.indexes.emplace(field.name, field.index);
    if (field.type.empty()) continue;
    if (const CollectionField asked = Declared(options, field); !HaveOneType(field, asked))
      return TypeConflict(field, asked);
    options.field_types[field.name] = field.type;
    options.tokenizers.erase(field.name);
    if (Trait<&TypeTraits::takes_tokenizer>(TypeNamed(field.type)))
      options.tokenizers[field.name] =
          field.tokenizer.empty() ? UsualTokenizer(field.type) : field.tokenizer;
  }
  return OkStatus();
}

void AddDeclaredFields(const BuildOptions& options, std::vector<CollectionField>& fields) {
  FieldFinder finder(fields);
  for (const auto* named : {&options.field_types, &options.tokenizers, &options.indexes}) {
    for (const auto& entry : *named) {
      CollectionField& field = finder[entry.first];
      field = Declared(options, field);
    }
  }
}

bool Conflicts(const CollectionField& field, const CollectionField& known) {
  return !field.type.empty() && !known.type.empty() && !HaveOneType(field, known);
}

bool Settles(const CollectionField& field, const CollectionField& known) {
  return (known.type.empty() && !field.type.empty()) ||
         (known.index.empty() && !field.index.empty());
}

Status AddFields(const std::vector<CollectionField>& more, std::vector<CollectionField>& known) {
  std::vector<CollectionField> all = known;
  FieldFinder finder(all);
  for (const CollectionField& field : more) {
    CollectionField& entry = finder[field.name];
    if (Conflicts(field, entry)) return TypeConflict(entry, field);
    if (entry.type.empty()) entry = {field.name, field.type, field.tokenizer, entry.index};
    if (entry.index.empty()) entry.index = field.index;
  }
  known = std::move(all);
  return OkStatus();
}

}  // namespace packseek
