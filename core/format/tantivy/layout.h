#pragma once

#include <cstdint>

namespace packseek::tantivy {

// Which versions of Tantivy's files a segment is written in. The number is that of both its doc
// store and its columns.
enum class Layout : uint8_t {
  // Index format 6, the newest that Quickwit 0.8 opens. It stores dates to the microsecond. Later
  // Tantivy reads it rightly, but corrupts its stored dates and its arrays in a merge.
  kQuickwit08 = 1,
  kQuickwit09 = 2,  // Index format 7.
};

// The nanoseconds that one unit of a stored date stands for.
constexpr int64_t StoredDateUnit(Layout layout) { return layout == Layout::kQuickwit08 ? 1000 : 1; }

}  // namespace packseek::tantivy
