// BM25 as Tantivy computes it: in single precision, on field lengths rounded to one byte.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "base/string_list.h"

namespace packseek::tantivy {

// A norm stands for a length: exactly up to 40, then like a float with three bits of mantissa.
constexpr uint32_t LengthOfNorm(uint32_t norm) {
  if (norm < 32) return norm;
  return 24 + ((8 + norm % 8) << (norm / 8 - 4));
}

inline uint8_t NormOfLength(uint32_t length) {
  if (length <= 40) return length;
  return PartitionPoint(0U, 256U, [&](uint32_t norm) { return LengthOfNorm(norm) <= length; }) - 1;
}

// The length of a field that keeps no norms.
inline constexpr uint8_t kNormOfOneToken = 1;

// Scores the words of one field, given that field's average length.
class Bm25 {
 public:
  static float AverageLength(uint64_t token_total, uint64_t row_count) {
    return static_cast<float>(token_total) / static_cast<float>(row_count);
  }

  Bm25(uint64_t token_total, uint64_t row_count)
      : row_count_(static_cast<float>(row_count)), average_(AverageLength(token_total, row_count)) {
    for (uint32_t norm = 0; norm < damping_.size(); ++norm)
      damping_[norm] = Damping(norm, average_);
  }

  // A score is Weight(docs) * Saturation(...); a phrase adds up the weights of its terms.
  float Weight(uint64_t doc_count) const {
    const auto docs = static_cast<float>(doc_count);
    return std::log(1 + (row_count_ - docs + 0.5F) / (docs + 0.5F)) * (1 + kK1);
  }
  float Saturation(uint32_t frequency, uint8_t norm) const {
    return static_cast<float>(frequency) / (static_cast<float>(frequency) + damping_[norm]);
  }

  // The highest saturation of any row that did no better than (`frequency`, `norm`) under another
  // average length.
  //
  // A saturation is 1 / (1 + damping / frequency), and a damping is a constant plus a part that is
  // divided by the average. So each row's damping is now what it was, times at least
  // min(1, the other average / ours).
  float SaturationBound(uint32_t frequency, uint8_t norm, float other_average) const {
    constexpr float kRoundingMargin = 1 + 2e-6F;
    const float damping = std::min(other_average / average_, 1.0F) * Damping(norm, other_average);
    const auto count = static_cast<float>(frequency);
    return kRoundingMargin * count / (count + damping);
  }

 private:
  static constexpr float kK1 = 1.2F;
  static constexpr float kB = 0.75F;

  static float Damping(uint32_t norm, float average) {
    return kK1 * (1 - kB + kB * static_cast<float>(LengthOfNorm(norm)) / average);
  }

  float row_count_;
  float average_;
  std::array<float, 256> damping_{};
};

}  // namespace packseek::tantivy
