#include "format/milvus/rtree/box_set.h"

#include <algorithm>

#include "base/codec/coding.h"
#include "types/key.h"

namespace packseek {
namespace {

constexpr uint64_t kBoxesAtOnce = 1024;

}  // namespace

BoxSet::BoxSet(Rope array, Scratch& scratch) : scratch_(&scratch), array_(std::move(array)) {
  if (size() > kBoxesAtOnce && array_.size() > scratch.work_bytes() / 2) return;
  owner_ = std::make_shared<std::vector<BoxedRow>>(array_.Items<BoxedRow>({0, size()}));
  loaded_ = *owner_;
  array_ = {};
}

template <typename Visitor>
void BoxSet::ForEach(Visitor visit) const {
  for (const BoxedRow& value : loaded_) visit(value);
  for (Range rest = {loaded_.size(), size()}; !rest.empty();
       rest = rest.WithoutFirst(kBoxesAtOnce)) {
    for (const BoxedRow& value : array_.Items<BoxedRow>(rest.First(kBoxesAtOnce))) visit(value);
  }
}

Box BoxSet::Bounds() const {
  Box box;
  ForEach([&](const BoxedRow& value) { box.Add(value.box); });
  // Adding zero leaves one zero, whichever came first.
  return {{box.low.x + 0.0, box.low.y + 0.0}, {box.high.x + 0.0, box.high.y + 0.0}};
}

std::span<const BoxedRow> BoxSet::ByRow() {
  std::sort(loaded_.begin(), loaded_.end(),
            [](const BoxedRow& a, const BoxedRow& b) { return a.row < b.row; });
  return loaded_;
}

// Each scan finds 16 more of its bits.
template <typename OrderOf>
BoxSet::Order BoxSet::Threshold(uint64_t count, OrderOf order_of) const {
  Order prefix = 0;
  int shift = 96;
  while (count > 0 && shift > 0) {
    shift -= 16;
    std::vector<uint32_t> counts(1 << 16);
    ForEach([&](const BoxedRow& value) {
      const Order top = order_of(value) >> shift;
      if (top >> 16 == prefix) ++counts[static_cast<uint16_t>(top)];
    });
    size_t digit = 0;
    for (; digit + 1 < counts.size() && counts[digit] <= count; ++digit) count -= counts[digit];
    prefix = prefix << 16 | digit;
  }
  return prefix << shift;
}

std::pair<BoxSet, BoxSet> BoxSet::Cut(BoxSet all, uint64_t count) {
  const Box bounds = all.Bounds();
  const bool is_wide = bounds.high.x - bounds.low.x >= bounds.high.y - bounds.low.y;
  const auto middle_of = [is_wide](const BoxedRow& v) {
    return is_wide ? v.box.low.x / 2 + v.box.high.x / 2 : v.box.low.y / 2 + v.box.high.y / 2;
  };
  if (all.owner_) {
    const std::span<BoxedRow> values = all.loaded_;
    std::nth_element(values.data(), values.data() + count, values.data() + values.size(),
                     [&](const BoxedRow& a, const BoxedRow& b) {
                       return std::pair(middle_of(a), a.row) < std::pair(middle_of(b), b.row);
                     });
    std::pair halves(all, all);
    halves.first.loaded_ = values.first(count);
    halves.second.loaded_ = values.subspan(count);
    return halves;
  }

  const auto order_of = [&](const BoxedRow& v) {
    return Order{FloatCode(middle_of(v) + 0.0)} << 32 | static_cast<uint32_t>(v.row);
  };
  const Order threshold = all.Threshold(count, order_of);
  RopeWriter low(*all.scratch_);
  RopeWriter high(*all.scratch_);
  // The counts hold even when a failed spill has made the boxes alike.
  all.ForEach([&](const BoxedRow& value) {
    const bool is_low = high.size() == (all.size() - count) * sizeof value ||
                        (order_of(value) < threshold && low.size() < count * sizeof value);
    Put((is_low ? low : high).out(), value);
  });
  all.array_ = {};
  return {BoxSet(low.Finish(), *all.scratch_), BoxSet(high.Finish(), *all.scratch_)};
}

}  // namespace packseek
