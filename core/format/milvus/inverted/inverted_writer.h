#pragma once

#include <vector>

#include "format/milvus/container/written_index.h"
#include "format/quickwit/split_writer.h"
#include "types/inverted_field.h"

namespace packseek {

// The name of the first field. Milvus gives it that field's id, and users' ids start here.
inline constexpr std::string_view kInvertedFieldName = "100";
inline constexpr std::string_view kRowIdField = "doc_id";

// The files of a Tantivy index as Milvus's fork writes it, whose one field has the terms `field`.
// `columns` are those of JSON.
WrittenIndex WriteInverted(const InvertedField& field, const tantivy::FieldOptions& options,
                           bool single_valued, std::vector<SplitParts::Column> columns,
                           const Identity& identity);

}  // namespace packseek
