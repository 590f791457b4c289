#pragma once

#include <memory>
#include <vector>

#include "collection/model/collection_field.h"
#include "exec/segment_reader.h"

namespace packseek {

// No rows, but all of a collection's fields. As one more part of a search, it has names and
// constants judged alike whichever fragments are pruned.
std::unique_ptr<SegmentReader> NewSchemaReader(const std::vector<CollectionField>& fields);

}  // namespace packseek
