#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "codec/crc.h"
#include "io/bytes.h"

namespace packseek {

// A file being put together from large pieces, none of which is copied.
class Rope {
 public:
  Rope() = default;
  explicit Rope(std::string bytes) { Append(std::move(bytes)); }
  explicit Rope(Bytes bytes) : pieces_{{0, std::move(bytes)}} {}

  uint64_t size() const { return pieces_.empty() ? 0 : pieces_.back().range().end; }
  const std::vector<Extent>& pieces() const { return pieces_; }

  // Each returns where the new bytes lie.
  Range Append(std::string bytes) {
    const Range range = Range::Sized(size(), bytes.size());
    pieces_.push_back({range.begin, Bytes(std::move(bytes))});
    return range;
  }
  Range Append(const Rope& other) {
    const uint64_t start = size();
    for (const Extent& piece : other.pieces_)
      pieces_.push_back({start + piece.offset, piece.bytes});
    return {start, size()};
  }

  // Passes the bytes of `range` to `visit`, in one or more parts.
  template <typename Visitor>
  void Visit(Range range, Visitor visit) const {
    auto piece = std::partition_point(pieces_.begin(), pieces_.end(), [&](const Extent& extent) {
      return extent.range().end <= range.begin;
    });
    for (; piece != pieces_.end() && piece->offset < range.end; ++piece) {
      visit(piece->View(
          {std::max(range.begin, piece->offset), std::min(range.end, piece->range().end)}));
    }
  }

  std::string Copy(Range range) const {
    std::string copy;
    Visit(range, [&](std::string_view part) { copy += part; });
    return copy;
  }

  uint32_t Checksum(const Crc& crc, Range range, uint32_t value = 0) const {
    Visit(range, [&](std::string_view part) { value = crc.Extend(value, part); });
    return value;
  }

  Range all() const { return {0, size()}; }

 private:
  std::vector<Extent> pieces_;
};

}  // namespace packseek
