// The second stage of building a pack: taking its values from one parsed chunk.
#pragma once

#include <vector>

#include "build/pack/pack_spec.h"
#include "build/sort/field_chunk.h"
#include "format/milvus/rtree/rtree_file.h"
#include "format/tantivy/store_writer.h"

namespace packseek {

struct PackChunk {
  FieldChunk keys;
  std::vector<BoxedRow> boxes;
  tantivy::StorePart values;

  RowSet existing;  // For a path into JSON.
  uint64_t string_bytes = 0;
  bool are_points = true;
  TypeEvidence evidence;  // Not for a pack that takes JSON.
  bool is_mixed = false;  // For one that does: some value has no key, or a rounded one.
  bool has_arrays = false;
};
PACKSEEK_MEMBERS(PackChunk, keys, boxes, values, existing, string_bytes, are_points, evidence,
                 is_mixed, has_arrays)

// The field of the Tantivy index inside the pack, if it has one.
tantivy::FieldOptions TermOptionsOf(const PackSpec& spec);

StatusOr<PackChunk> TakePackChunk(const RowBatch& batch, const PackSpec& spec, uint32_t first_row,
                                  size_t block_size, uint32_t fingerprint);

}  // namespace packseek
