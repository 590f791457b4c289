#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/codec/crc.h"
#include "io/bytes.h"
#include "io/spill/scratch.h"

namespace packseek {

// A file being put together from pieces, none of which is copied. They need not be in memory.
class Rope {
 public:
  Rope() = default;
  explicit Rope(std::string bytes) { Append(std::move(bytes)); }
  explicit Rope(Bytes bytes) { Append(Blob::Of(std::move(bytes))); }

  uint64_t size() const { return pieces_.empty() ? 0 : pieces_.back().end; }
  Range all() const { return {0, size()}; }

  // Each returns where the new bytes lie.
  Range Append(std::string bytes) { return Append(Blob::Of(Bytes(std::move(bytes)))); }
  Range Append(std::shared_ptr<const Blob> blob);
  Range Append(const Rope& other);

  // Passes the bytes of `range` to `visit`, in one or more parts.
  void Visit(Range range, const std::function<void(std::string_view)>& visit) const;
  std::string Copy(Range range) const;
  uint32_t Checksum(const Crc& crc, Range range, uint32_t value = 0) const;

  // Takes the rope for an array.
  template <typename T>
  std::vector<T> Items(Range places) const {
    std::vector<T> items(places.size());
    auto* next = reinterpret_cast<char*>(items.data());
    Visit({places.begin * sizeof(T), places.end * sizeof(T)},
          [&](std::string_view part) { next += part.copy(next, part.size()); });
    return items;
  }

  // The same bytes, counted against the budget or spilled.
  Rope KeptIn(Scratch& scratch) const;

 private:
  struct Piece {
    uint64_t end;
    std::shared_ptr<const Blob> blob;
  };

  std::vector<Piece> pieces_;
};

// Writes a rope of any size in little memory.
class RopeWriter {
 public:
  explicit RopeWriter(Scratch& scratch) : scratch_(scratch) {}

  Scratch& scratch() const { return scratch_; }
  uint64_t size() const { return closed_.size() + open_.size(); }

  // To append to. It is always the same string, but any call may empty it.
  std::string& out() {
    Settle();
    return open_;
  }
  // For those who keep that string, to call now and then.
  void Settle() {
    if (open_.size() >= kPieceSize) ClosePiece();
  }
  void Append(const Rope& rope);

  // Both leave this writer empty.
  void MoveTo(RopeWriter& other);
  Rope Finish();

 private:
  static constexpr size_t kPieceSize = 64 << 10;

  void ClosePiece();

  Scratch& scratch_;
  Rope closed_;
  std::string open_;
};

}  // namespace packseek
