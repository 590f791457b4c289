#include "format/quickwit/doc_mapping.h"

#include <algorithm>
#include <array>
#include <utility>

#include "text/analyzer.h"
#include "types/date.h"

namespace packseek {
namespace {

constexpr int kMostNesting = 64;
constexpr std::string_view kConcatenate = "concatenate";

struct TypeRule {
  std::string_view name;
  FieldType type;
  std::string_view options;  // Beyond kCommonOptions; each has a space on both sides.
};

constexpr std::string_view kCommonOptions = " name type description stored indexed fast ";
constexpr std::string_view kMappingOptions =
    " mode dynamic_mapping field_mappings timestamp_field tag_fields tokenizers store_source "
    "store_document_size document_length index_field_presence partition_key max_num_partitions "
    "doc_mapping_uid ";

TypeRule RuleOf(FieldType type) {
  return {Trait<&TypeTraits::quickwit_name>(type), type,
          Trait<&TypeTraits::quickwit_options>(type)};
}

// None if Quickwit has no type of that name.
std::optional<TypeRule> RuleNamed(std::string_view name) {
  if (name == "object") return TypeRule{name, FieldType::kOther, " field_mappings "};
  if (name == kConcatenate) {
    return TypeRule{name, FieldType::kJson,
                    " tokenizer record concatenate_fields include_dynamic_fields "};
  }
  const FieldType type = TypeWith<&TypeTraits::quickwit_name>(name);
  if (type == FieldType::kOther) return std::nullopt;
  return RuleOf(IsString(type) ? FieldType::kText : type);  // Until its tokenizer is read.
}

// Reads a doc mapping from its JSON. Parsing goes on after a fault, and the first is reported.
class MappingParser {
 public:
  explicit MappingParser(DocMapping::Purpose purpose)
      : is_building_(purpose == DocMapping::Purpose::kBuilding) {}

  StatusOr<DocMapping> Parse(const Json& config) {
    const Json json = config["doc_mapping"].is_object() ? config["doc_mapping"] : config;
    if (!json.is_object()) return BadRequest("a doc mapping must be an object");
    CheckOptions(json, kMappingOptions, "");
    mapping_.settings.tokenizers = json["tokenizers"];
    mapping_.settings.default_fields = config["search_settings"]["default_search_fields"].Strings();
    AddSpecialFields(json);
    AddMembers(json["field_mappings"], "", 0, mapping_.root);
    if (const auto name = json["timestamp_field"].String()) SetTimestamp(*name);
    for (const std::string& name : json["tag_fields"].Strings()) AddTag(name);
    for (const std::string& name : mapping_.settings.default_fields) CheckDefaultField(name);
    RETURN_IF_ERROR(status_);
    return std::move(mapping_);
  }

 private:
  template <typename... Pieces>
  void Fail(std::string_view field, const Pieces&... pieces) {
    status_.Update(
        BadRequest(field.empty() ? "" : Cat("field ", Quoted(field), ": "), Cat(pieces...)));
  }

  void CheckOptions(const Json& json, std::string_view known, std::string_view field) {
    for (const auto& member : json.Members()) {
      const bool is_known = known.find(Cat(" ", member.first, " ")) != std::string_view::npos;
      if (is_building_ && !is_known) Fail(field, "unknown option ", Quoted(member.first));
    }
  }

  bool Flag(const Json& json, std::string_view option, bool usual, std::string_view field) {
    if (!json[option].is_null() && !json[option].Bool())
      Fail(field, option, " must be true or false");
    return json[option].Bool().value_or(usual);
  }

  uint32_t Add(MappedField field) {
    if (mapping_.IdOf(field.options.name)) Fail(field.options.name, "it is defined twice");
    mapping_.fields.push_back(std::move(field));
    return mapping_.fields.size() - 1;
  }

  uint32_t AddSpecial(tantivy::FieldOptions options) { return Add({std::move(options)}); }

  void AddSpecialFields(const Json& json) {
    AddSpecial({.name = std::string(kPresenceField), .type = FieldType::kUint, .indexed = true});
    const std::string_view mode = json["mode"].String().value_or("dynamic");
    mapping_.is_strict = mode == "strict";
    if (mode == "dynamic") {
      const Json options = json["dynamic_mapping"];
      MappedField dynamic =
          ReadField(options, RuleOf(FieldType::kJson), std::string(kDynamicField));
      dynamic.options.has_column |= options.is_null();
      mapping_.dynamic = Add(std::move(dynamic));
    } else if (mode != "strict" && mode != "lenient") {
      Fail("", "the mode is dynamic, lenient or strict, not ", Quoted(mode));
    }
    if (Flag(json, "store_document_size", json["document_length"].IsTrue(), "")) {
      mapping_.length =
          AddSpecial({.name = "_doc_length", .type = FieldType::kUint, .has_column = true});
    }
    if (Flag(json, "store_source", false, "")) {
      mapping_.source =
          AddSpecial({.name = std::string(kSourceField), .type = FieldType::kJson, .stored = true});
    }
  }

  // As in Quickwit, `concatenate` fields get their ids after the others of their object.
  void AddMembers(const Json& entries, const std::string& prefix, int depth, MappedMember& object) {
    if (depth == kMostNesting) return Fail(prefix, "objects are nested too deeply");
    for (const bool takes_concatenations : {false, true}) {
      for (const Json& entry : entries.Items()) {
        std::string_view type = entry["type"].String().value_or("");
        if ((type == kConcatenate) != takes_concatenations) continue;
        const std::string key(entry["name"].String().value_or(""));
        const std::string name = prefix + EscapeDots(key);
        const bool is_array = type.starts_with("array<") && type.ends_with('>');
        if (is_array) type = type.substr(6, type.size() - 7);
        const std::optional<TypeRule> rule = RuleNamed(type);
        if (key.empty() || key.find_first_of(std::string_view("\0\1", 2)) != std::string::npos) {
          Fail(name, "each field needs a name, without control characters");
        } else if (!rule) {
          if (is_building_) Fail(name, "unknown type ", Quoted(type));
        } else if (type == "object") {
          CheckOptions(entry, Cat(kCommonOptions, rule->options), name);
          AddMembers(entry["field_mappings"], name + ".", depth + 1,
                     object.members.emplace_back(MappedMember{key}));
        } else if (takes_concatenations) {
          AddConcatenation(entry, ReadField(entry, *rule, key), prefix);
        } else {
          MappedField field = ReadField(entry, *rule, name);
          field.is_array = is_array;
          if (is_array) mapping_.settings.arrays.push_back(name);
          object.members.push_back({key, Add(std::move(field))});
        }
      }
    }
  }

  MappedField ReadField(const Json& json, const TypeRule& rule, const std::string& name) {
    CheckOptions(json, Cat(kCommonOptions, rule.options), name);
    MappedField field = {{name, rule.type}};
    tantivy::FieldOptions& options = field.options;
    options.indexed = Flag(json, "indexed", true, name);
    options.stored = Flag(json, "stored", true, name);
    options.has_column = json["fast"].is_object() || Flag(json, "fast", false, name);
    options.has_norms = Flag(json, "fieldnorms", false, name) && options.indexed;
    field.coerces = Flag(json, "coerce", true, name);
    field.is_hex = json["input_format"].String() == "hex";
    if (Trait<&TypeTraits::takes_tokenizer>(rule.type)) ReadTextOptions(json, rule, options);
    if (rule.type != FieldType::kDate) return field;

    if (json["input_formats"].is_array()) field.date_formats = json["input_formats"].Strings();
    const auto precision =
        json[json["precision"].is_null() ? "fast_precision" : "precision"].String();
    const std::optional<int64_t> unit = tantivy::ParseDateUnit(precision.value_or("seconds"));
    if (!unit) Fail(name, "the precision is seconds, milliseconds, microseconds or nanoseconds");
    options.date_unit = unit.value_or(kNanosPerSecond);
    return field;
  }

  void ReadTextOptions(const Json& json, const TypeRule& rule, tantivy::FieldOptions& options) {
    const auto record = tantivy::ParseRecord(json["record"].String().value_or("basic"));
    if (!record) Fail(options.name, "the record is basic, freq or position");
    if (options.indexed) {
      options.record = record.value_or(options.record);
      options.tokenizer =
          json["tokenizer"].String().value_or(rule.name == "json" ? "raw" : "default");
    }
    if (options.type == FieldType::kText && options.tokenizer == "raw")
      options.type = FieldType::kKeyword;
    options.expands_dots = rule.name == "json" && Flag(json, "expand_dots", true, options.name);
    options.normalizer = json["fast"]["normalizer"].String().value_or("raw");
    if (!is_building_) return;
    if (options.normalizer != "raw" && options.normalizer != "lowercase") {
      Fail(options.name, "the normalizer is raw or lowercase");
    }
    const Status known = Analyzer::Named(options.tokenizer, mapping_.settings.tokenizers).status();
    if (!known.ok()) Fail(options.name, known.message());
  }

  void AddConcatenation(const Json& json, MappedField field, const std::string& prefix) {
    const std::string name = field.options.name;
    field.options.stored = field.options.has_column = false;
    std::vector<std::optional<uint32_t>> sources;
    for (const std::string& source : json["concatenate_fields"].Strings()) {
      sources.push_back(mapping_.IdOf(prefix + source));
    }
    if (json["include_dynamic_fields"].IsTrue()) sources.push_back(mapping_.dynamic);
    const uint32_t id = Add(std::move(field));
    for (const std::optional<uint32_t> source : sources) {
      const FieldType type = source ? mapping_.fields[*source].options.type : FieldType::kOther;
      const bool is_plain = IsString(type) || IsNumber(type) || type == FieldType::kBool;
      if (source && (is_plain || type == FieldType::kJson)) {
        mapping_.fields[*source].copies.push_back(id);
      } else {
        Fail(name, "it can join only fields of the mapping that hold text, numbers, bools or JSON");
      }
    }
  }

  void SetTimestamp(std::string_view name) {
    const std::optional<uint32_t> id = mapping_.timestamp = mapping_.IdOf(name);
    const MappedField field = id ? mapping_.fields[*id] : MappedField();
    if (field.options.type != FieldType::kDate || !field.options.has_column || field.is_array) {
      Fail(name, "the timestamp field must be a fast datetime, and no array");
    }
  }

  void AddTag(std::string_view name) {
    const std::optional<uint32_t> id = mapping_.IdOf(name);
    const tantivy::FieldOptions field = id ? mapping_.fields[*id].options : tantivy::FieldOptions();
    const bool is_integer = Trait<&TypeTraits::is_integer>(field.type);
    if (id && field.indexed && (is_integer || field.type == FieldType::kKeyword)) {
      mapping_.tags.push_back(*id);
    } else {
      Fail(name, "a tag field must be an indexed integer, or text with the tokenizer raw");
    }
  }

  void CheckDefaultField(const std::string& name) {
    std::optional<uint32_t> id = mapping_.dynamic;
    for (uint32_t i = 0; i < mapping_.fields.size(); ++i) {
      const tantivy::FieldOptions& field = mapping_.fields[i].options;
      if (name == field.name) id = i;
      if (name.starts_with(field.name + "."))
        id = field.type == FieldType::kJson ? std::optional(i) : std::nullopt;
    }
    if (!is_building_) return;
    if (!id) Fail("", "unknown default search field `", name, "`");
    if (id && !mapping_.fields[*id].options.indexed)
      Fail("", "default search field `", name, "` is not indexed");
  }

  bool is_building_;
  DocMapping mapping_;
  Status status_;
};

}  // namespace

StatusOr<DocMapping> DocMapping::Parse(const Json& config, Purpose purpose) {
  return MappingParser(purpose).Parse(config);
}

std::optional<uint32_t> DocMapping::IdOf(std::string_view name) const {
  for (uint32_t id = 0; id < fields.size(); ++id) {
    if (fields[id].options.name == name) return id;
  }
  return std::nullopt;
}

}  // namespace packseek
