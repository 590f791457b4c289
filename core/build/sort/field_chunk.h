#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/codec/row_set.h"
#include "base/string_list.h"
#include "build/input/row_batch.h"
#include "format/tantivy/meta.h"
#include "io/spill/stashed.h"

namespace packseek {

// The values of one field in one part of a table, converted to the field's type. For text, each
// token is a value.
struct FieldChunk {
  struct Column;

  std::vector<uint32_t> rows;   // Of each value, counted in the whole table.
  std::vector<uint64_t> codes;  // Its code (types/key.h); for a string, its place in `strings`.
  std::vector<uint32_t> positions;
  StringList strings;  // Distinct, in no order.

  RowSet present;           // The rows that are not null.
  bool has_values = false;  // True too of a text without tokens.
  bool single_valued = true;
  bool has_long_words = false;
  bool had_decomposed = false;

  // Only where a column has other values than the terms do.
  std::vector<Column> columns;
  std::vector<FieldType> number_types;  // In a column of JSON's numbers, that of each code.
  // For JSON without columns: terms of the field that tells which rows have which paths.
  std::vector<uint32_t> presence_rows;
  std::vector<uint64_t> presence_codes;
};

struct FieldChunk::Column {
  std::string path;
  FieldType type = FieldType::kOther;
  FieldChunk values;
};

PACKSEEK_MEMBERS(FieldChunk, rows, codes, positions, strings, present, has_values, single_valued,
                 has_long_words, had_decomposed, columns, number_types, presence_rows,
                 presence_codes)
PACKSEEK_MEMBERS(FieldChunk::Column, path, type, values)

// The key of an address, or of bytes in base64.
std::optional<std::string> KeyOfSpelling(FieldType type, std::string_view text);

// Fails at the first value that the field cannot hold.
StatusOr<FieldChunk> ConvertColumn(const RowBatch& batch, const RowBatch::Column& values,
                                   const tantivy::FieldOptions& options, uint32_t id,
                                   uint32_t first_row);

}  // namespace packseek
