#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <utility>

#include "base/codec/row_set.h"
#include "format/tantivy/positions.h"
#include "format/tantivy/posting_blocks.h"

namespace packseek::tantivy {

// Moves forward through a list whose bytes are all at hand, and decodes only what is asked for.
// Damage ends the list, and is noted in `damage`.
class PostingCursor {
 public:
  PostingCursor(const PostingList& list, Bytes bytes, Status& damage)
      : list_(list), bytes_(std::move(bytes)), blocks_(list, bytes_.view()), damage_(&damage) {}

  // Goes on to the block that would hold `row`. False if there is none.
  bool SkipTo(uint32_t row) { return row < end_row_ || SkipBlocks(row); }
  const PostingBlock& block() const { return blocks_.block(); }
  const BlockCursor& blocks() const { return blocks_; }

  // Each goes on to an entry of that block, and gives its row or RowSet::kNoRow.
  uint32_t Seek(uint32_t row) {
    if (!has_rows_) DecodeRows();
    if (rows_[at_] >= row) return rows_[at_];
    uint32_t stride = at_ / kStride * kStride;
    while (rows_[stride + kStride - 1] < row) stride += kStride;
    at_ = stride;
    for (uint32_t i = 0; i < kStride; ++i) at_ += rows_[stride + i] < row ? 1 : 0;
    return rows_[at_];
  }
  // The first, from the current one on, that is not before `end` or that passes
  // `test(row, rank, frequency)`.
  template <typename Test>
  uint32_t Find(uint32_t end, Test test) {
    if (!has_frequencies_) DecodeFrequencies();
    const uint32_t first_rank = block().first_rank;
    for (uint32_t at = at_; at < kBlockLength; ++at) {
      if (rows_[at] >= end || test(rows_[at], first_rank + at, frequencies_[at]))
        return rows_[at_ = at];
    }
    return RowSet::kNoRow;
  }

  // Of the current entry.
  uint32_t row() const { return rows_[at_]; }
  uint32_t rank() const { return block().first_rank + at_; }
  uint32_t frequency() {
    if (!has_frequencies_) DecodeFrequencies();
    return frequencies_[at_];
  }
  PositionSpan positions() {
    const uint32_t count = frequency();
    uint64_t position = position_;
    for (uint32_t i = std::exchange(counted_, at_); i < at_; ++i) position += frequencies_[i];
    return {position_ = position, count};
  }

 private:
  static constexpr uint32_t kStride = 8;

  bool SkipBlocks(uint32_t row);
  void DecodeRows();
  void DecodeFrequencies();

  PostingList list_;
  Bytes bytes_;
  BlockCursor blocks_;
  Status* damage_;
  uint32_t end_row_ = 0;

  bool has_rows_ = false;
  bool has_frequencies_ = false;
  uint32_t at_ = 0;
  uint32_t counted_ = 0;  // The entry whose positions begin at `position_`.
  uint64_t position_ = 0;
  std::string_view packed_frequencies_;
  IntBlock rows_{};  // A tail is filled up with RowSet::kNoRow.
  IntBlock frequencies_{};
};

}  // namespace packseek::tantivy
