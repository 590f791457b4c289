// A term's postings: skip entries, bit-packed blocks of 128 rows, and a tail of VInts.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "base/codec/block_packing.h"
#include "base/status.h"
#include "format/tantivy/meta.h"
#include "io/bytes.h"

namespace packseek::tantivy {

// In a skip entry's width byte: the block holds gaps and frequencies less one.
inline constexpr uint8_t kStrictBlock = 0x40;

struct PostingList {
  Range bytes;
  uint64_t doc_count = 0;
  Record record = Record::kRows;
  uint32_t row_count = 0;  // Of the segment.

  // What must be read to find the list's blocks.
  Range SkipBytes() const;
  Status Unreadable() const;
};

// The norm and frequency of the row that scores best in a block.
struct BlockPeak {
  uint8_t norm = 0;
  uint8_t frequency = 0;  // Unknown if 0 or 255.
};

// A full block, or the tail.
struct PostingBlock {
  Range bytes;
  uint32_t count = 0;
  uint32_t first_rank = 0;
  uint32_t lowest_row = 0;
  uint32_t end_row = 0;  // One past its last. For the tail, only a bound.
  uint64_t first_position = 0;
  uint8_t gap_width = 0;
  uint8_t frequency_width = 0;
  bool strict = false;
  BlockPeak peak;

  bool is_tail() const { return count < kBlockLength; }

  // Each fills the first `count`, and fails on damage. The first gives the second's bytes.
  std::optional<std::string_view> DecodeRows(std::string_view packed, IntBlock& rows) const;
  bool DecodeFrequencies(std::string_view packed, IntBlock& frequencies) const;
};

// Goes through a list's blocks by their skip entries.
class BlockCursor {
 public:
  // `start` has at least list.SkipBytes(). The cursor begins before the first block.
  BlockCursor(const PostingList& list, std::string_view start);

  // False after the last block, and on damage.
  bool Next();
  bool ok() const { return ok_; }
  const PostingBlock& block() const { return block_; }

 private:
  void ReadEntry();

  PostingList list_;
  std::string_view entries_;
  Record record_;
  uint32_t positions_ = 0;  // In the current block.
  bool ok_;
  PostingBlock block_;
};

}  // namespace packseek::tantivy
