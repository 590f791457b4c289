#include "io/read_cost.h"

#include <algorithm>

#include "base/codec/coding.h"

namespace packseek {

uint64_t ScatteredCost(File& file, Range array, uint64_t count, const RowSet& items) {
  constexpr uint64_t kPage = PageChecksums::kPageSize;
  if (count == 0 || file.Cost(array) == 0) return 0;
  const uint64_t items_per_page = DivideRoundingUp(count, DivideRoundingUp(array.size(), kPage));
  uint64_t cost = 0;
  uint64_t next_page = 0;
  for (RowSet::Cursor item(items); item.row() != RowSet::kNoRow && cost < array.size();) {
    const uint64_t page = item.row() / items_per_page;
    const uint64_t gap = cost == 0 ? Scheduler::kMergeGap : (page - next_page) * kPage;
    cost += kPage + std::min(gap, Scheduler::kMergeGap);
    next_page = page + 1;
    item.Seek(next_page * items_per_page);
  }
  return cost;
}

}  // namespace packseek
