#pragma once

#include <cstdint>
#include <vector>

#include "format/tantivy/layout.h"
#include "io/spill/rope.h"
#include "types/field.h"
#include "types/scans.h"

namespace packseek::tantivy {

struct WrittenColumn {
  Rope bytes;
  std::vector<Range> headers;  // What Column::Open reads.
};

// Writes nothing if there is no value. Unless `type` has codes of its own, those of
// `values` are positions in `keys`.
WrittenColumn WriteColumn(FieldType type, const ValueScan& values, const KeyScan& keys,
                          uint32_t row_count, Scratch& scratch,
                          Layout layout = Layout::kQuickwit08);

}  // namespace packseek::tantivy
