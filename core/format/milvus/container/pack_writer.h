#pragma once

#include <vector>

#include "format/milvus/container/written_index.h"
#include "format/tantivy/store_writer.h"
#include "io/spill/rope.h"

namespace packseek {

// Puts an index in a container, with our head as its first entry. `values` may be empty.
// Sets `opening_size` to how much of its start is worth having at hand.
Rope WritePack(WrittenIndex index, std::vector<tantivy::StorePart> values, const Identity& identity,
               uint64_t& opening_size);

}  // namespace packseek
