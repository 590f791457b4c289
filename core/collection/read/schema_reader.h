#pragma once

#include <memory>

#include "collection/model/manifest.h"
#include "exec/segment_reader.h"

namespace packseek {

// No rows, but all of a collection's fields. As one more segment of a search, it has names and
// constants judged alike whichever fragments are pruned.
std::unique_ptr<SegmentReader> NewSchemaReader(const Manifest& manifest);

}  // namespace packseek
