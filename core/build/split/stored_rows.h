#pragma once

#include <span>

#include "build/part_job.h"

namespace packseek {

// Stores the rows of `batch`: typed values for any reader, and for ours the JSON of each member
// that those would not give back as it came. `chunks` are the batch's converted columns.
tantivy::StorePart StoreRows(const RowBatch& batch, const PartJob& job,
                             std::span<const FieldChunk> chunks,
                             std::span<const std::vector<AsWritten>> as_written);

}  // namespace packseek
