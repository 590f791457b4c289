// A stored document is a count of values, and each value is a field id, a type and a payload.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "format/tantivy/layout.h"
#include "types/value.h"

namespace packseek::tantivy {

struct StoredValue {
  // None unless it is a string.
  std::optional<std::string_view> String() const;
  // None unless its type has keys (types/key.h).
  std::optional<std::string> Key() const;
  void AppendJson(std::string& out) const;

  uint32_t field = 0;
  uint32_t store_version = 0;
  std::string_view bytes;  // The type and the payload, known to be well formed.
};

StatusOr<std::vector<StoredValue>> ParseDocument(std::string_view document, uint32_t store_version);

// Tantivy keeps the facet "/a/b" as "a", NUL, "b".
std::string SpellFacet(std::string_view encoded);

void PutStoredString(std::string& out, uint32_t field, std::string_view text);
void PutStoredValue(std::string& out, uint32_t field, const Value& value, Layout layout);
// `json` is valid.
void PutStoredJson(std::string& out, uint32_t field, std::string_view json);
void PutStoredCode(std::string& out, uint32_t field, FieldType type, uint64_t code, Layout layout);

}  // namespace packseek::tantivy
