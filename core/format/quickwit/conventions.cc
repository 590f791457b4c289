#include "format/quickwit/conventions.h"

#include <nlohmann/json.hpp>

#include "base/status.h"
#include "format/tantivy/json_paths.h"
#include "types/key.h"

namespace packseek {

// The term is the 64-bit FNV-1a hash of the field's id and the keys, with a separator after each.
std::string PresenceKey(uint32_t field, std::string_view path, bool as_object) {
  constexpr char kSeparator = '\xFF';
  std::string pieces;
  PutU32(pieces, field);
  pieces += kSeparator;
  for (const char c : path) pieces += c == tantivy::kPathSeparator ? kSeparator : c;
  pieces.append((path.empty() ? 0 : 1) + (as_object ? 1 : 0), kSeparator);
  uint64_t hash = 0xCBF29CE484222325;
  for (const uint8_t byte : pieces) hash = (hash ^ byte) * 0x100000001B3;
  return KeyOfCode(hash);
}

std::string TermsCopyFile(size_t segment, uint32_t field) {
  return Cat("packseek.terms.", segment, ".", field);
}

std::string TermsSection(size_t segment, uint32_t field) {
  return Cat("terms/", field, segment == 0 ? "" : Cat("/", segment));
}

FieldInfo DescribeField(const tantivy::FieldOptions& field) {
  const bool is_usual = field.tokenizer == Trait<&TypeTraits::usual_tokenizer>(field.type);
  return {field.name, std::string(Name(field.type)), is_usual ? "" : field.tokenizer};
}

void NotePack(std::string_view field, std::string_view index, std::vector<FieldInfo>& fields) {
  for (FieldInfo& known : fields) {
    if (known.name != field) continue;
    known.index = index;
    return;
  }
  fields.push_back({std::string(field), "geometry", "", std::string(index)});
}

FieldNotes FieldNotes::FromJson(const Json& json) {
  FieldNotes notes;
  notes.present = json["present"].Unsigned().value_or(0);
  notes.single_valued = json["single"].IsTrue();
  notes.sorted = json["sorted"].IsTrue();
  notes.has_fractions = json["fractions"].IsTrue();
  notes.has_long_words = json["long_words"].IsTrue();
  notes.is_composed = !json["decomposed"].is_null();
  notes.had_decomposed = json["decomposed"].IsTrue();
  notes.posting_norms = json["norms"].Unsigned().value_or(0);
  return notes;
}

nlohmann::json FieldNotes::ToJson() const {
  nlohmann::json json = {
      {"present", present},         {"single", single_valued},      {"sorted", sorted},
      {"fractions", has_fractions}, {"long_words", has_long_words}, {"norms", posting_norms}};
  if (is_composed) json["decomposed"] = had_decomposed;
  return json;
}

}  // namespace packseek
