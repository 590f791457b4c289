// What our splits add to Tantivy's files, as both their writer and their reader must know it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "base/json.h"
#include "format/tantivy/meta.h"
#include "packseek/index_info.h"

namespace packseek {

// Quickwit's field, always the first. A term of it lists the rows in which a field, or a path into
// JSON, is not null. Quickwit never stores it, so a split that must have exactly Quickwit's schema
// keeps a document's JSON there, if its typed values would not give that back as it was.
inline constexpr std::string_view kPresenceField = "_field_presence";
inline constexpr uint32_t kPresenceFieldId = 0;
std::string PresenceKey(uint32_t field, std::string_view path = "", bool as_object = false);

// Quickwit's fields for the members that a mapping does not name, and for the whole document.
inline constexpr std::string_view kDynamicField = "_dynamic";
inline constexpr std::string_view kSourceField = "_source";

// Stored only. Holds the JSON of each member that its typed values would not give back as it was:
// a null, an object, a date with an offset. The text is `N"name":value`, where the N values that
// follow in the document are that member's.
inline constexpr std::string_view kVerbatimField = "_packseek_verbatim";
inline constexpr uint32_t kVerbatimFieldId = 1;

inline constexpr uint32_t kFirstUserFieldId = 2;

// A bundled file with the norm of each posting, so that scoring a rare word reads few bytes.
inline constexpr std::string_view kPostingNormsFile = "packseek.norms";

// A bundled file in which a collection's fragment describes itself.
inline constexpr std::string_view kFragmentRecordFile = "packseek.fragment";

// A bundled file with an FST dictionary over again as an sstable, which can be read by ranges.
std::string TermsCopyFile(size_t segment, uint32_t field);

// The names of the head's sections.
inline constexpr std::string_view kStoreSection = "store";
std::string TermsSection(size_t segment, uint32_t field);

// What a doc mapping says that meta.json cannot.
struct SplitSettings {
  std::vector<std::string> default_fields;
  Json tokenizers;
  std::vector<std::string> arrays;  // The fields that are arrays even with one value.
};

FieldInfo DescribeField(const tantivy::FieldOptions& field);
// Adds to `fields` that the split has a pack for one. GeoJSON is flattened, so that may be new.
void NotePack(std::string_view field, std::string_view index, std::vector<FieldInfo>& fields);

// What the head notes about a field.
struct FieldNotes {
  static FieldNotes FromJson(const Json& json);
  nlohmann::json ToJson() const;

  uint64_t present = 0;         // How many rows are not null.
  bool single_valued = false;   // No row has several values, or an empty array.
  bool sorted = false;          // Each row has one value, and its term is not below the previous.
  bool has_fractions = false;   // Some date is finer than its term, which is in whole seconds.
  bool has_long_words = false;  // Some word was too long to be a term.
  bool is_composed = false;     // Its words are indexed in their composed form.
  bool had_decomposed = false;  // That changed some text.
  uint64_t posting_norms = 0;   // Where its part of kPostingNormsFile starts.
};

}  // namespace packseek
