#pragma once

#include <algorithm>

namespace packseek {

// Sorts what is often in order already. In wasm it is a heap sort, since each instance of std::sort
// adds a kilobyte to the download.
template <typename Items, typename Less>
void CompactSort(Items& items, Less less) {
  if (std::is_sorted(items.begin(), items.end(), less)) return;
#ifdef __wasm__
  for (auto end = items.begin(); end != items.end();) std::push_heap(items.begin(), ++end, less);
  std::sort_heap(items.begin(), items.end(), less);
#else
  std::sort(items.begin(), items.end(), less);
#endif
}

}  // namespace packseek
