// The second stage of a build: converting one parsed chunk to its fields' types, and storing it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "build/input/row_batch.h"
#include "build/pack/pack_chunk.h"
#include "build/schema/respell.h"
#include "build/sort/field_chunk.h"
#include "format/tantivy/store_writer.h"

namespace packseek {

struct PartJob {
  struct Column {
    uint32_t id = 0;
    tantivy::FieldOptions options;
  };

  uint32_t first_row = 0;
  std::vector<Column> columns;  // One for each of the batch's or, with a mapping, of its fields.

  uint32_t store_block_size = 0;
  uint32_t fingerprint = 0;
  std::string doc_mapping;

  bool is_for_split = true;  // Otherwise there is just one pack.
  std::vector<PackSpec> packs;
  std::vector<Reading> readings;  // For each column of the batch.
  tantivy::Layout layout = tantivy::Layout::kQuickwit08;

  // Unless they are empty, the batch is first parsed again with these, as in ParseAgain.
  std::vector<std::string> whole_objects;
  std::vector<std::string> column_names;
};

struct PartResult {
  std::vector<FieldChunk> chunks;  // By column.
  tantivy::StorePart store;
  std::vector<PackChunk> packs;
};

// The same, put aside until the next stage.
struct KeptPart {
  static KeptPart Of(PartResult result, Scratch& scratch);

  std::vector<Stashed<FieldChunk>> chunks;
  tantivy::StorePart store;
  std::vector<Stashed<PackChunk>> packs;
};

StatusOr<PartResult> RunPartJob(RowBatch batch, const PartJob& job);

}  // namespace packseek
