// Quickwit's doc mapping: which member of a document goes into which field, and how.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/json.h"
#include "format/quickwit/conventions.h"
#include "format/tantivy/meta.h"

namespace packseek {

struct MappedField {
  tantivy::FieldOptions options;
  bool is_array = false;
  bool coerces = true;  // A number may come as a string.
  bool is_hex = false;  // Otherwise, bytes come in base64.
  std::vector<std::string> date_formats = {"rfc3339", "unix_timestamp"};
  std::vector<uint32_t> copies;  // The `concatenate` fields that have its values too.
};

// A member that the mapping names: a field, or an object of further members.
struct MappedMember {
  std::string key;
  std::optional<uint32_t> field;
  std::vector<MappedMember> members;
};

struct DocMapping {
  // Takes an index config, or just its `doc_mapping`. Only a reader may pass over what it does
  // not know: for a build, a misspelled option would make another index than was meant.
  enum class Purpose { kReading, kBuilding };
  static StatusOr<DocMapping> Parse(const Json& config, Purpose purpose);

  std::optional<uint32_t> IdOf(std::string_view name) const;

  std::vector<MappedField> fields;  // By id, as in Quickwit's schema.
  MappedMember root;
  bool is_strict = false;  // A member that it does not name is an error.

  std::optional<uint32_t> dynamic;
  std::optional<uint32_t> length;
  std::optional<uint32_t> source;
  std::optional<uint32_t> timestamp;
  std::vector<uint32_t> tags;

  SplitSettings settings;
};

}  // namespace packseek
