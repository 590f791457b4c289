#include "format/tantivy/positions.h"

#include <algorithm>
#include <utility>

#include "base/codec/coding.h"

namespace packseek::tantivy {

Range PositionReader::FirstBytes(File& file, Range bytes) {
  // A width takes one byte, and its block 16 for each bit.
  return file.Cost(bytes) > kLargeRead ? bytes.First(bytes.size() / PackedSize(2)) : bytes;
}

Task<PositionReader> PositionReader::Open(File& file, Range bytes,
                                          std::span<const PositionSpan> spans) {
  Range first = FirstBytes(file, bytes);
  const Bytes guess = co_await file.Read(first);
  if (Decoder in(guess.view()); in.VInt() > in.rest().size()) first = bytes;
  const Bytes start = co_await file.Read(first);
  PositionReader reader(bytes, start);
  if (reader.offsets_.empty()) co_await reader.Unreadable();
  if (first == bytes) co_return reader;

  std::vector<Range> ranges;
  for (const PositionSpan span : spans) {
    if (!reader.Holds(span)) continue;
    ranges.push_back({reader.offsets_[span.first / kBlockLength],
                      reader.offsets_[(span.first + span.count - 1) / kBlockLength + 1]});
  }
  Extents blocks = co_await file.ReadAll(std::move(ranges));
  reader.blocks_ = std::move(blocks);
  co_return reader;
}

PositionReader::PositionReader(Range bytes, Bytes start) : bytes_(bytes) {
  Decoder in(start.view());
  widths_ = start.Slice(in.Take(in.VInt()));
  offsets_.resize(widths_.size() + 2, bytes.end);
  uint64_t* offset = offsets_.data();
  uint64_t end = *offset = bytes.begin + start.size() - in.rest().size();
  uint8_t widest = 0;
  for (const uint8_t width : widths_.view()) {
    widest = std::max(widest, width);
    *++offset = end += PackedSize(width);
  }
  if (!in.ok() || widest > 32 || end > bytes.end) offsets_.clear();
  blocks_ = Extents(bytes.begin, std::move(start));
}

Status PositionReader::Unreadable() const {
  return Damaged("the positions at byte ", bytes_.begin, " cannot be read");
}

void PositionReader::Decode(uint64_t block) {
  Decoder in(blocks_.View({offsets_[block], offsets_[block + 1]}));
  size_t count = 0;
  if (block >= widths_.size()) {
    while (!in.empty() && count < kBlockLength) differences_[count++] = in.VInt();
  } else if (const uint8_t width = widths_.view()[block]; in.rest().size() == PackedSize(width)) {
    UnpackBlock(in.rest().data(), width, differences_);
    count = kBlockLength;
  }
  decoded_ = Range::Sized(block * kBlockLength, in.ok() ? count : 0);
}

std::span<const uint32_t> PositionReader::ReadAny(PositionSpan span) {
  if (!Holds(span)) return {};
  if (positions_.size() < span.count) positions_.resize(span.count);
  uint32_t position = 0;
  for (uint32_t i = 0; i < span.count; ++i) {
    const uint64_t place = span.first + i;
    if (place - decoded_.begin >= decoded_.size()) {
      Decode(place / kBlockLength);
      if (place >= decoded_.end) return {};
    }
    positions_[i] = position += differences_[place % kBlockLength];
  }
  return {positions_.data(), span.count};
}

}  // namespace packseek::tantivy
