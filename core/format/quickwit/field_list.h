// `split_fields`: the file from which Quickwit lists a split's fields, paths into JSON included.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "format/tantivy/meta.h"

namespace packseek {

inline constexpr std::string_view kFieldListFile = "split_fields";

struct ListedField {
  std::string name;
  FieldType type = FieldType::kKeyword;  // It does not tell text from keywords.
  bool indexed = false;
  bool has_column = false;
};

// Some writers leave the file empty.
StatusOr<std::vector<ListedField>> ParseFieldList(std::string_view bytes);

// Gathers a split's fields while it is built, and then writes that file.
class FieldListWriter {
 public:
  // Of a JSON field, only the paths are listed: pass its terms, or just their prefixes.
  void AddField(const tantivy::FieldOptions& field);
  void AddJsonTerm(const tantivy::FieldOptions& field, std::string_view term);
  void AddColumn(std::string_view key, FieldType type);

  std::string Finish() const;

 private:
  ListedField& Entry(std::string_view name, FieldType type);

  std::map<std::pair<std::string, uint64_t>, ListedField> fields_;  // By name and type number.
};

}  // namespace packseek
