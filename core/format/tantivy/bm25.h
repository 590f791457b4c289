// BM25 as Tantivy computes it: in single precision, on field lengths rounded to one byte.
#pragma once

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
  Bm25(uint64_t token_total, uint64_t row_count) : row_count_(static_cast<float>(row_count)) {
    const float average = static_cast<float>(token_total) / row_count_;
    for (uint32_t norm = 0; norm < damping_.size(); ++norm) {
      damping_[norm] = kK1 * (1 - kB + kB * static_cast<float>(LengthOfNorm(norm)) / average);
    }
  }

  // A score is Weight(docs) * Saturation(...); a phrase adds up the weights of its terms.
  float Weight(uint64_t doc_count) const {
    const auto docs = static_cast<float>(doc_count);
    return std::log(1 + (row_count_ - docs + 0.5F) / (docs + 0.5F)) * (1 + kK1);
  }
  float Saturation(uint32_t frequency, uint8_t norm) const {
    return static_cast<float>(frequency) / (static_cast<float>(frequency) + damping_[norm]);
  }

 private:
  static constexpr float kK1 = 1.2F;
  static constexpr float kB = 0.75F;

  float row_count_;
  std::array<float, 256> damping_{};
};

}  // namespace packseek::tantivy
