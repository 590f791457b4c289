// The second stage of a build: converting one parsed chunk to its fields' types, and storing it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "ingest/field_chunk.h"
#include "ingest/row_batch.h"
#include "tantivy/store_writer.h"

namespace packseek {

struct PartJob {
  struct Column {
    uint32_t id = 0;
    tantivy::FieldOptions options;  // Of type kOther for the fields that a pack leaves out.
  };

  uint32_t first_row = 0;
  std::vector<Column> columns;  // One for each of the batch's or, with a mapping, of its fields.

  // For a split.
  uint32_t store_block_size = 0;
  uint32_t fingerprint = 0;
  std::string doc_mapping;

  // For a pack.
  std::string value_type;
  bool refuses_arrays = false;
};

struct PartResult {
  std::vector<FieldChunk> chunks;  // By column.
  tantivy::StorePart store;
};

StatusOr<PartResult> RunPartJob(const RowBatch& batch, const PartJob& job);

}  // namespace packseek
