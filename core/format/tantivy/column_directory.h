// The end of the .fast file: an sstable from a column's name and type to its bytes.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "format/tantivy/column.h"
#include "format/tantivy/layout.h"
#include "io/file.h"
#include "types/field.h"

namespace packseek::tantivy {

// Columns lie in the order of these keys.
std::string ColumnKey(std::string_view name, FieldType type);

struct ListedColumn {
  std::string key;
  ColumnLocation location;
};

// Those in the body of the .fast file whose keys are in `keys`. A field without values has none.
Task<std::vector<ListedColumn>> ListColumns(File& file, Range body, KeyRange keys);

// From where Tantivy reads the body to its end when it opens the file.
Task<uint64_t> FindColumnIndex(File& file, Range body);

struct ColumnDirectory {
  std::string bytes;
  uint64_t index_offset = 0;  // Tantivy reads from here to the end when it opens the file.
};

ColumnDirectory WriteColumnDirectory(const StringList& keys, const std::vector<Range>& columns,
                                     uint32_t row_count, Layout layout = Layout::kQuickwit08);

}  // namespace packseek::tantivy
