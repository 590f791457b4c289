#include "io/spill/rope.h"

namespace packseek {

Range Rope::Append(std::shared_ptr<const Blob> blob) {
  const Range range = Range::Sized(size(), blob->size());
  if (!range.empty()) pieces_.push_back({range.end, std::move(blob)});
  return range;
}

Range Rope::Append(const Rope& other) {
  const uint64_t start = size();
  for (const Piece& piece : other.pieces_) pieces_.push_back({start + piece.end, piece.blob});
  return {start, size()};
}

void Rope::Visit(Range range, const std::function<void(std::string_view)>& visit) const {
  auto piece = std::partition_point(pieces_.begin(), pieces_.end(),
                                    [&](const Piece& each) { return each.end <= range.begin; });
  std::string buffer;
  for (; piece != pieces_.end() && !range.empty(); ++piece) {
    const uint64_t start = piece->end - piece->blob->size();
    const Range part =
        Range::Sized(range.begin - start, std::min(range.end, piece->end) - range.begin);
    visit(piece->blob->Read(part, buffer));
    range.begin += part.size();
  }
}

std::string Rope::Copy(Range range) const {
  std::string copy;
  copy.reserve(std::min(range.size(), size()));
  Visit(range, [&](std::string_view part) { copy += part; });
  return copy;
}

uint32_t Rope::Checksum(const Crc& crc, Range range, uint32_t value) const {
  Visit(range, [&](std::string_view part) { value = crc.Extend(value, part); });
  return value;
}

Rope Rope::KeptIn(Scratch& scratch) const {
  Rope kept;
  Visit(all(), [&](std::string_view part) { kept.Append(scratch.Keep(part)); });
  return kept;
}

void RopeWriter::ClosePiece() {
  if (!open_.empty()) closed_.Append(scratch_.Keep(open_));
  open_.clear();
}

void RopeWriter::Append(const Rope& rope) {
  ClosePiece();
  closed_.Append(rope);
}

void RopeWriter::MoveTo(RopeWriter& other) {
  if (closed_.size() > 0) other.Append(std::exchange(closed_, {}));
  other.out() += open_;
  open_.clear();
}

Rope RopeWriter::Finish() {
  ClosePiece();
  return std::exchange(closed_, {});
}

}  // namespace packseek
