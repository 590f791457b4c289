#pragma once

#include <cstdint>
#include <list>
#include <map>

#include "io/bytes.h"

namespace packseek {

// Extents of one file, of which the least recently used go when `capacity` bytes are passed.
class RangeCache {
 public:
  explicit RangeCache(uint64_t capacity) : capacity_(capacity) {}

  // An extent that holds all of `range`, or null. It lasts until the next Insert or Clear.
  const Extent* Find(Range range);
  void Insert(Extent extent);
  uint64_t capacity() const { return capacity_; }
  void SetCapacity(uint64_t capacity);
  void Clear();

 private:
  using Extents = std::list<Extent>;
  using ByOffset = std::map<uint64_t, Extents::iterator>;

  ByOffset::iterator Erase(ByOffset::iterator entry);

  uint64_t capacity_;
  uint64_t size_ = 0;
  Extents by_recency_;
  ByOffset by_offset_;  // No extent contains another, so their ends ascend too.
};

}  // namespace packseek
