#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "io/spill/rope.h"
#include "types/geo/shape.h"

namespace packseek {

// As it lies in a leaf of an R-tree.
struct BoxedRow {
  Box box;
  int64_t row = 0;
};
static_assert(sizeof(BoxedRow) == 40);

// The boxes under one node of an R-tree that is being packed. Too many for memory are scanned.
class BoxSet {
 public:
  // `array` has BoxedRows.
  BoxSet(Rope array, Scratch& scratch);

  // Across its longer side, into the first `count` and the others.
  static std::pair<BoxSet, BoxSet> Cut(BoxSet all, uint64_t count);

  uint64_t size() const { return loaded_.size() + array_.size() / sizeof(BoxedRow); }
  Box Bounds() const;
  // Only for a set as small as a leaf.
  std::span<const BoxedRow> ByRow();

 private:
  // Sets are cut by the middles of their boxes, and then by row.
  __extension__ using Order = unsigned __int128;

  template <typename Visitor>
  void ForEach(Visitor visit) const;
  // What the `count` first are below, and no other.
  template <typename OrderOf>
  Order Threshold(uint64_t count, OrderOf order_of) const;

  Scratch* scratch_;
  // It is in one of these two.
  Rope array_;
  std::span<BoxedRow> loaded_;
  std::shared_ptr<std::vector<BoxedRow>> owner_;
};

}  // namespace packseek
