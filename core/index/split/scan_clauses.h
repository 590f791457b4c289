// Clauses that look at each candidate row. They are cheap only once others have narrowed the rows.
#pragma once

#include <string>
#include <vector>

#include "exec/match/clause.h"
#include "index/split/leaf.h"
#include "query/key_filter.h"

namespace packseek {

// The rows of `within` that have one of `codes`.
Task<RowSet> FilterByColumn(File& file, tantivy::Column& column, const RowSet& within,
                            const std::vector<CodeRange>& codes);

// The rows with a value that passes `filter`: in the column, or in the stored document.
ClausePtr ScanColumn(const Leaf& leaf, KeyFilter filter);
ClausePtr ScanDocuments(const Leaf& leaf, KeyFilter filter);

// The rows with any value at a path or inside it: in the columns, or in the stored document.
ClausePtr AnyInColumns(SplitSegment& segment, const FieldPath& place);
ClausePtr AnyInDocuments(SplitSegment& segment, const FieldPath& place);

ClausePtr NotDeleted(SplitSegment& segment);

}  // namespace packseek
