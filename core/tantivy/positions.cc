#include "tantivy/positions.h"

#include <utility>

#include "codec/block_packing.h"
#include "codec/coding.h"

namespace packseek::tantivy {
namespace {

// Where each block of the stream lies. The tail counts as the last block.
class BlockTable {
 public:
  // Empty if `start` does not hold all the widths, or is damaged.
  BlockTable(Range bytes, std::string_view start) {
    Decoder in(start);
    widths_ = in.Take(in.VInt());
    offsets_.push_back(bytes.begin + start.size() - in.rest().size());
    for (const uint8_t width : widths_) {
      in.Require(width <= 32);
      offsets_.push_back(offsets_.back() + PackedSize(width));
    }
    in.Require(offsets_.back() <= bytes.end);
    offsets_.push_back(bytes.end);
    if (!in.ok()) offsets_.clear();
  }

  bool empty() const { return offsets_.empty(); }

  bool Holds(PositionSpan span) const {
    return span.count > 0 && span.first + span.count <= (offsets_.size() - 1) * kBlockLength;
  }
  Range BytesOf(PositionSpan span) const {
    return {offsets_[span.first / kBlockLength],
            offsets_[(span.first + span.count - 1) / kBlockLength + 1]};
  }

  // Returns how many differences the block has.
  size_t Decode(size_t block, const Extents& bytes, IntBlock& differences) const {
    const std::string_view packed = bytes.View({offsets_[block], offsets_[block + 1]});
    if (block < widths_.size()) {
      if (packed.size() != PackedSize(widths_[block])) return 0;
      UnpackBlock(packed.data(), widths_[block], differences);
      return kBlockLength;
    }
    size_t count = 0;
    Decoder in(packed);
    while (!in.empty() && count < kBlockLength) differences[count++] = in.VInt();
    return in.ok() ? count : 0;
  }

 private:
  std::string_view widths_;
  std::vector<uint64_t> offsets_;
};

bool DecodeSpans(const BlockTable& table, const Extents& bytes, std::span<const PositionSpan> spans,
                 std::vector<uint32_t>& positions) {
  IntBlock differences;
  Range decoded;
  for (const PositionSpan span : spans) {
    if (!table.Holds(span)) return false;
    uint32_t position = 0;
    for (uint64_t i = span.first; i < span.first + span.count; ++i) {
      if (i < decoded.begin || i >= decoded.end) {
        const size_t block = i / kBlockLength;
        decoded = Range::Sized(i - i % kBlockLength, table.Decode(block, bytes, differences));
        if (i >= decoded.end) return false;
      }
      positions.push_back(position += differences[i % kBlockLength]);
    }
  }
  return true;
}

Status Unreadable(Range bytes) {
  return Damaged("the positions at byte ", bytes.begin, " cannot be read");
}

}  // namespace

Range FirstPositionBytes(File& file, Range bytes) {
  // A width takes one byte, and its block 16 for each bit.
  return file.Cost(bytes) > kLargeRead ? bytes.First(bytes.size() / PackedSize(2)) : bytes;
}

Task<std::vector<uint32_t>> ReadPositions(File& file, Range bytes,
                                          std::vector<PositionSpan> spans) {
  Range first = FirstPositionBytes(file, bytes);
  const Bytes guess = co_await file.Read(first);
  if (Decoder in(guess.view()); in.VInt() > in.rest().size()) first = bytes;
  const Bytes start = co_await file.Read(first);
  const BlockTable table(bytes, start.view());
  if (table.empty()) co_await Unreadable(bytes);

  Extents blocks(bytes.begin, start);
  if (first != bytes) {
    std::vector<Range> ranges;
    for (const PositionSpan span : spans) {
      if (table.Holds(span)) ranges.push_back(table.BytesOf(span));
    }
    Extents parts = co_await file.ReadAll(std::move(ranges));
    blocks = std::move(parts);
  }
  std::vector<uint32_t> positions;
  positions.reserve(2 * spans.size());
  if (!DecodeSpans(table, blocks, spans, positions)) co_await Unreadable(bytes);
  co_return positions;
}

}  // namespace packseek::tantivy
