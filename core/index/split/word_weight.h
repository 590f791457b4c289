#pragma once

#include <cstdint>
#include <optional>

#include "base/features.h"
#include "format/tantivy/bm25.h"
#include "format/tantivy/posting_blocks.h"

namespace packseek {

// The score of a word or a phrase in a row, and its highest in a block.
struct WordWeight {
  tantivy::Bm25 bm25;
  float weight = 0;
  bool trusts_peaks = false;
  // The average length by which the segment chose its peaks, if `bm25` has that of more segments.
  std::optional<float> segment_average;
  float highest_saturation = 1;

  float Of(uint32_t frequency, uint8_t norm) const {
    return weight * bm25.Saturation(frequency, norm);
  }

  bool Knows(tantivy::BlockPeak peak) const {
    return trusts_peaks && peak.frequency > 0 && peak.frequency < UINT8_MAX;
  }
  float Highest(tantivy::BlockPeak peak) const {
    if (!Knows(peak)) return weight * highest_saturation;
    if (!kFeatures.collections || !segment_average) return Of(peak.frequency, peak.norm);
    return weight * bm25.SaturationBound(peak.frequency, peak.norm, *segment_average);
  }
};

}  // namespace packseek
