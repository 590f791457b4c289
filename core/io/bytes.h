#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

namespace packseek {

// Offsets from `begin` up to, but not including, `end`. They have 64 bits in wasm too.
struct Range {
  uint64_t begin = 0;
  uint64_t end = 0;

  static Range Sized(uint64_t begin, uint64_t size) { return {begin, begin + size}; }

  uint64_t size() const { return end - begin; }
  bool empty() const { return begin == end; }

  // False too if `inner` ends before it begins, as a damaged file's ranges may.
  bool Contains(Range inner) const {
    return begin <= inner.begin && inner.begin <= inner.end && inner.end <= end;
  }

  // At most `count` offsets from one end.
  Range First(uint64_t count) const { return Sized(begin, std::min(count, size())); }
  Range Last(uint64_t count) const { return {end - std::min(count, size()), end}; }
  Range WithoutFirst(uint64_t count) const { return {First(count).end, end}; }
  Range WithoutLast(uint64_t count) const { return {begin, Last(count).begin}; }

  Range operator+(uint64_t offset) const { return {begin + offset, end + offset}; }
  bool operator==(const Range& other) const = default;
};

// Immutable bytes that are cheap to copy and to slice.
class Bytes {
 public:
  Bytes() = default;
  explicit Bytes(std::string bytes)
      : Bytes(std::make_shared<const std::string>(std::move(bytes))) {}
  explicit Bytes(std::shared_ptr<const std::string> owner)
      : owner_(std::move(owner)), view_(*owner_) {}

  std::string_view view() const { return view_; }
  const char* data() const { return view_.data(); }
  size_t size() const { return view_.size(); }

  // `part` must lie inside view().
  Bytes Slice(std::string_view part) const {
    Bytes slice = *this;
    slice.Narrow(part);
    return slice;
  }
  void Narrow(std::string_view part) {
    assert(part.empty() || (data() <= part.data() && part.data() + part.size() <= data() + size()));
    view_ = part;
  }

  // A string of just these bytes, which keeps no others alive. It is a copy if this is a slice.
  std::shared_ptr<const std::string> Isolated() const {
    return owner_ && owner_->size() == size() ? owner_ : std::make_shared<const std::string>(view_);
  }

 private:
  std::shared_ptr<const std::string> owner_;
  std::string_view view_;
};

// Bytes and their place in a file.
struct Extent {
  uint64_t offset = 0;
  Bytes bytes;

  Range range() const { return Range::Sized(offset, bytes.size()); }

  // `part` must lie inside range().
  std::string_view View(Range part) const {
    return bytes.view().substr(part.begin - offset, part.size());
  }
  Bytes Slice(Range part) const { return bytes.Slice(View(part)); }
};

}  // namespace packseek
