#pragma once

#include <vector>

#include "io/rope.h"
#include "pack/written_index.h"
#include "tantivy/store_writer.h"

namespace packseek {

// Puts an index in a container, with our head as its first entry. `values` may be empty.
// Sets `opening_size` to how much of its start is worth having at hand.
Rope WritePack(WrittenIndex index, std::vector<tantivy::StorePart> values, const Identity& identity,
               uint64_t& opening_size);

}  // namespace packseek
