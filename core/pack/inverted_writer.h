#pragma once

#include <vector>

#include "pack/written_index.h"
#include "schema/inverted_field.h"
#include "split/split_writer.h"

namespace packseek {

// The files of a Tantivy index as Milvus's fork writes it, whose one field has the terms `field`.
// `columns` are those of JSON.
WrittenIndex WriteInverted(const InvertedField& field, const tantivy::FieldOptions& options,
                           bool single_valued, std::vector<SplitParts::Column> columns,
                           const Identity& identity);

}  // namespace packseek
