// Milvus's ngram index, whose terms are all runs of a few characters. A row that has those of a
// pattern is a candidate.
#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "format/milvus/pack_index.h"

namespace packseek {

inline constexpr std::string_view kMeanSizeEntry = "ngram_avg_row_size";

// Lengths in characters.
struct GramSizes {
  uint32_t fewest = 2;
  uint32_t most = 3;
};

void ForEachGram(std::string_view text, GramSizes sizes,
                 const std::function<void(std::string_view)>& visit);

Task<std::unique_ptr<PackIndex>> OpenNgram(Container& pack, Json meta);

}  // namespace packseek
