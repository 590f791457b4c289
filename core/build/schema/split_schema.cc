#include "build/schema/split_schema.h"

#include <algorithm>
#include <set>
#include <utility>

#include <nlohmann/json.hpp>

#include "build/schema/schema_file.h"
#include "text/analyzer.h"
#include "types/key.h"
#include "types/value.h"

namespace packseek {
namespace {

tantivy::FieldOptions OptionsFor(std::string name, FieldType type, std::string_view tokenizer) {
  const bool has_words =
      type == FieldType::kText || (type == FieldType::kJson && tokenizer != "raw");
  tantivy::FieldOptions options = {std::move(name), type};
  options.indexed = options.stored = true;
  options.has_column = type != FieldType::kText;
  options.has_norms = type == FieldType::kText;
  options.record = has_words ? tantivy::Record::kPositions : tantivy::Record::kRows;
  if (has_words) options.tokenizer = tokenizer;
  options.expands_dots = type == FieldType::kJson;
  return options;
}

// "geometry" stands for an index, and is no type of its own.
std::string ListSchemaTypes() {
  std::string names;
  for (const std::string_view name : kTraitColumn<&TypeTraits::name>) {
    if (ParseFieldType(name)) names += Cat(names.empty() ? "" : ", ", name);
  }
  return names + " and geometry";
}

}  // namespace

StatusOr<std::optional<DocMapping>> CheckSplitOptions(const BuildOptions& options) {
  if (!options.index.empty() || !options.type.empty()) {
    return BadRequest("`index` and `type` are for a pack: name its `field`");
  }
  for (const auto& [name, type] : options.field_types) {
    if (ParseFieldType(type)) continue;
    return BadRequest("field ", Quoted(name), ": unknown type ", Quoted(type), "; the types are ",
                      ListSchemaTypes());
  }
  for (const auto& [name, tokenizer] : options.tokenizers) {
    const Status known = Analyzer::Named(tokenizer).status();
    if (!known.ok()) return BadRequest("field ", Quoted(name), ": ", known.message());
    const auto type = options.field_types.find(name);
    if (type == options.field_types.end() ||
        Trait<&TypeTraits::takes_tokenizer>(TypeNamed(type->second)))
      continue;
    return BadRequest("field ", Quoted(name), ": only text and json have a tokenizer");
  }
  if (options.doc_mapping.empty()) return std::nullopt;
  if (!options.field_types.empty() || !options.tokenizers.empty()) {
    return BadRequest("a doc mapping settles all fields, so no other option may name one");
  }
  StatusOr<DocMapping> mapping =
      DocMapping::Parse(Json::Parse(options.doc_mapping), DocMapping::Purpose::kBuilding);
  RETURN_IF_ERROR(At("the doc mapping", mapping.status()));
  return *std::move(mapping);
}

StatusOr<tantivy::Layout> ChooseLayout(const BuildOptions& options) {
  if (!options.quickwit.empty() && !options.field.empty())
    return BadRequest("`quickwit` is for a split, not a pack");
  if (options.quickwit == "0.8") return tantivy::Layout::kQuickwit08;
  if (options.quickwit == "0.9") return tantivy::Layout::kQuickwit09;
  if (!options.quickwit.empty())
    return BadRequest("`quickwit` must be 0.8 or 0.9, not ", Quoted(options.quickwit));
  // YAML makes a number of the version, unless it stands in quotes.
  const Json version = Json::Parse(options.doc_mapping)["version"];
  return version.String().value_or(version.text()) == "0.9" ? tantivy::Layout::kQuickwit09
                                                            : tantivy::Layout::kQuickwit08;
}

StatusOr<std::vector<tantivy::FieldOptions>> InferSchema(const Table& table,
                                                         const BuildOptions& options) {
  for (const auto* named : {&options.field_types, &options.tokenizers}) {
    for (const auto& entry : *named)
      RETURN_IF_ERROR(AtDeclaration(options, entry.first, table.Find(entry.first).status()));
  }
  std::vector<tantivy::FieldOptions> schema = {
      {.name = std::string(kPresenceField), .type = FieldType::kUint, .indexed = true},
      {.name = std::string(kVerbatimField), .type = FieldType::kKeyword, .stored = true}};
  for (const ChunkShape::Column& field : table.fields()) {
    const auto given_type = options.field_types.find(field.name);
    const auto given_tokenizer = options.tokenizers.find(field.name);
    const bool has_tokenizer = given_tokenizer != options.tokenizers.end();
    FieldType type = has_tokenizer ? FieldType::kText : field.evidence.Infer();
    if (given_type != options.field_types.end())
      type = ParseFieldType(given_type->second).value_or(type);
    std::string_view tokenizer = type == FieldType::kJson ? "raw" : field.evidence.Tokenizer();
    if (has_tokenizer) tokenizer = given_tokenizer->second;
    if (type == FieldType::kText && tokenizer == "raw") type = FieldType::kKeyword;
    schema.push_back(OptionsFor(field.name, type, tokenizer));
  }
  return schema;
}

void NoteSpellings(const std::vector<Spellings>& spellings, nlohmann::json& info) {
  if (std::any_of(spellings.begin(), spellings.end(), [](Spellings each) { return each != 0; }))
    info["spellings"] = spellings;
}

void NoteMapping(const DocMapping& mapping, const Json& config,
                 const std::vector<FieldResult>& results, nlohmann::json& info) {
  info["default_fields"] = mapping.settings.default_fields;
  info["tokenizers"] = nlohmann::json::parse(mapping.settings.tokenizers.text(), nullptr, false);
  nlohmann::json& record = info["record"];
  record["index_id"] = nlohmann::json::parse(config["index_id"].text(), nullptr, false);
  record["doc_mapping_uid"] =
      nlohmann::json::parse(config["doc_mapping"]["doc_mapping_uid"].text(), nullptr, false);
  std::set<std::string> tags;
  for (const FieldResult& result : results) {
    const tantivy::FieldOptions& field = mapping.fields[result.id].options;
    if (result.id == mapping.timestamp && result.min_key) {
      record["time_range"] = {{"start", IntFromCode(CodeOfKey(*result.min_key)) / kNanosPerSecond},
                              {"end", IntFromCode(CodeOfKey(result.max_key)) / kNanosPerSecond}};
    }
    if (!result.keys) continue;
    tags.insert(field.name + "!");
    for (size_t i = 0; i < result.keys->size(); ++i) {
      const Value value = {field.type, std::string((*result.keys)[i])};
      tags.insert(Cat(field.name, ":", IsString(field.type) ? value.key : value.ToJson()));
    }
  }
  record["tags"] = tags;
}

}  // namespace packseek
