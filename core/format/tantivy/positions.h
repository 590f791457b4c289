// A term's positions: one stream of differences across all its rows, in bit-packed blocks of 128
// and a tail of VInts.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/codec/block_packing.h"
#include "io/file.h"

namespace packseek::tantivy {

// A stretch of the stream that belongs to one row.
struct PositionSpan {
  uint64_t first = 0;
  uint32_t count = 0;
};

// Reads the parts of one term's stream that a phrase needs. It belongs to one search.
class PositionReader {
 public:
  PositionReader() = default;
  // `start` has all of `bytes`, or for Open the first.
  PositionReader(Range bytes, Bytes start);

  // What Open reads first: all of `bytes` or, if they are many, the widths of the blocks.
  static Range FirstBytes(File& file, Range bytes);
  // Fetches at least what the ascending `spans` need.
  static Task<PositionReader> Open(File& file, Range bytes, std::span<const PositionSpan> spans);

  // The positions in one row, which last until the next call. Empty on damage.
  std::span<const uint32_t> Read(PositionSpan span) {
    if (span.count != 1 || span.first - decoded_.begin >= decoded_.size()) return ReadAny(span);
    return {&differences_[span.first % kBlockLength], 1};
  }
  Status Unreadable() const;

 private:
  bool Holds(PositionSpan span) const {
    return span.count > 0 && (span.first + span.count - 1) / kBlockLength + 1 < offsets_.size();
  }
  void Decode(uint64_t block);
  std::span<const uint32_t> ReadAny(PositionSpan span);

  Range bytes_;
  Bytes widths_;
  // Where each block begins, and the last ends. The tail counts as one. Empty on damage.
  std::vector<uint64_t> offsets_;
  Extents blocks_;
  Range decoded_;  // The part of the stream that is in `differences_`.
  IntBlock differences_{};
  std::vector<uint32_t> positions_;
};

}  // namespace packseek::tantivy
