// The third stage of building a pack: indexing its values, and writing it.
#pragma once

#include <vector>

#include "build/pack/pack_chunk.h"
#include "format/quickwit/split_writer.h"

namespace packseek {

struct PackJob {
  PackSpec spec;
  uint32_t row_count = 0;
  Identity identity{};
  std::vector<Stashed<PackChunk>> chunks;
};

StatusOr<SplitParts::Pack> RunPackJob(PackJob job, Scratch& scratch);

}  // namespace packseek
