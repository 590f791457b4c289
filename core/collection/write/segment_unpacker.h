#pragma once

#include <functional>
#include <span>
#include <vector>

#include "build/sort/field_chunk.h"
#include "format/tantivy/store_writer.h"
#include "index/split/split.h"

namespace packseek {

// Takes a segment of ours apart again, into what the last stage of a build starts from. Nothing is
// parsed or split into words a second time.
class SegmentUnpacker {
 public:
  using ChunkSink = std::function<void(FieldChunk)>;

  // It leaves out the `deleted` rows, and numbers the others from `first_row`.
  SegmentUnpacker(SplitSegment& segment, const RowSet& deleted, uint32_t first_row);

  Task<> ReadField(uint32_t id, const ChunkSink& take);

  // `new_ids` are those of the fields, by their present ones.
  Task<> ReadDocuments(std::span<const uint32_t> new_ids, size_t block_size, uint32_t fingerprint,
                       const std::function<void(tantivy::StorePart)>& take);

 private:
  uint32_t NewRow(uint32_t row) const {
    return new_rows_.empty() ? first_row_ + row : new_rows_[row];
  }
  // The live rows, some at a time.
  std::vector<RowSet> Stretches(uint64_t length) const;

  Task<FieldChunk> ReadPresence(uint32_t id);
  Task<> ReadColumn(std::string key, FieldType type, const ChunkSink& take);
  Task<> ReadJsonColumns(const std::string& field, const ChunkSink& take);
  Task<> ReadTerms(SegmentField& field, const ChunkSink& take);
  Task<> ReadTerm(SegmentField& field, std::string_view key, tantivy::TermRun term,
                  FieldChunk& chunk);

  SplitSegment& segment_;
  RowSet live_;
  uint32_t first_row_;
  std::vector<uint32_t> new_rows_;  // Empty unless some are deleted, which have RowSet::kNoRow.
};

}  // namespace packseek
