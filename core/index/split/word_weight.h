#pragma once

#include <cstdint>

#include "format/tantivy/bm25.h"
#include "format/tantivy/posting_blocks.h"

namespace packseek {

// The score of a word or a phrase in a row, and its highest in a block.
struct WordWeight {
  tantivy::Bm25 bm25;
  float weight = 0;
  bool trusts_peaks = false;
  float highest_saturation = 1;

  float Of(uint32_t frequency, uint8_t norm) const {
    return weight * bm25.Saturation(frequency, norm);
  }

  bool Knows(tantivy::BlockPeak peak) const {
    return trusts_peaks && peak.frequency > 0 && peak.frequency < UINT8_MAX;
  }
  float Highest(tantivy::BlockPeak peak) const {
    return Knows(peak) ? Of(peak.frequency, peak.norm) : weight * highest_saturation;
  }
};

}  // namespace packseek
