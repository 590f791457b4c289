#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "build/sort/field_chunk.h"
#include "build/sort/interner.h"
#include "format/tantivy/meta.h"
#include "text/analyzer.h"
#include "types/value.h"

namespace packseek {

// Makes the chunk of one field of any kind, from its values in the order of their rows.
class FieldIndexer {
 public:
  // `tokenizers` are the definitions in a doc mapping.
  static StatusOr<std::unique_ptr<FieldIndexer>> For(const tantivy::FieldOptions& options,
                                                     uint32_t id, const Json& tokenizers = {});

  // The row is not null, even if it gets no value.
  void StartValue(uint32_t row);

  // These add to the row that was started last.
  void AddString(std::string_view text);
  void Add(const Value& value);
  // To a JSON field: an object, or a value without a path.
  void AddJson(std::string_view object);
  void AddAt(std::string_view path, const Value& value);

  FieldChunk Finish();

 private:
  struct ColumnValues {
    FieldChunk chunk;
    Interner strings{chunk.strings};
  };

  void AddTerm(uint64_t code, uint32_t position = 0);
  void AddTokens(std::string_view prefix, std::string_view text, uint32_t& next_position);
  void AddToColumn(std::string_view path, const Value& value);
  void NotePresence(std::string_view path);

  tantivy::FieldOptions options_;
  uint32_t id_ = 0;
  Analyzer analyzer_;
  Analyzer normalizer_;

  FieldChunk chunk_;
  Interner terms_{chunk_.strings};
  std::map<std::pair<std::string, FieldType>, ColumnValues> columns_;
  std::vector<uint32_t> present_;
  uint32_t row_ = 0;
  uint32_t values_in_row_ = 0;
  uint32_t next_position_ = 0;
  std::map<std::string, uint32_t, std::less<>> next_positions_;  // By path.
  std::string term_;
};

// Whether a field's column can be made of the values that its terms are.
bool HasColumnOfItsValues(const tantivy::FieldOptions& options);

}  // namespace packseek
