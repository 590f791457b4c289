#pragma once

#include <memory>
#include <vector>

#include "exec/segment_reader.h"
#include "packseek/index_info.h"

namespace packseek {

// No rows, but all of a collection's fields. As one more part of a search, it has names and
// constants judged alike whichever fragments are pruned.
std::unique_ptr<SegmentReader> NewSchemaReader(const std::vector<FieldInfo>& fields);

}  // namespace packseek
