#include "base/codec/intersect.h"

#include "base/codec/lanes.h"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace packseek {
namespace {

constexpr size_t kStride = 8;

// Skips a stride at a time, then finds the place inside the stride without a branch.
template <size_t CountBelow(const uint32_t* stride, uint32_t target)>
[[gnu::always_inline]] inline size_t IntersectByStrides(std::span<const uint32_t> values,
                                                        std::span<const uint32_t> wanted,
                                                        uint32_t* found) {
  size_t count = 0;
  size_t start = 0;
  for (const uint32_t target : wanted) {
    while (start + kStride <= values.size() && values[start + kStride - 1] < target) {
      start += kStride;
    }
    size_t at = start;
    if (start + kStride <= values.size()) {
      at += CountBelow(&values[start], target);
    } else {
      while (at < values.size() && values[at] < target) ++at;
      if (at == values.size()) break;
    }
    found[count] = static_cast<uint32_t>(at);
    count += values[at] == target ? 1 : 0;
  }
  return count;
}

size_t CountBelowPortably(const uint32_t* stride, uint32_t target) {
  // A true comparison is -1 in its lane.
  auto below = (LoadLanes(stride) < target) + (LoadLanes(stride + 4) < target);
  below += __builtin_shufflevector(below, below, 2, 3, 0, 1);
  return -(below[0] + below[1]);
}

#if defined(__x86_64__)
[[gnu::target("avx2")]] size_t CountBelowByAvx2(const uint32_t* stride, uint32_t target) {
  using U32x8 = uint32_t __attribute__((vector_size(32)));
  U32x8 lanes;
  std::memcpy(&lanes, stride, sizeof lanes);
  return __builtin_popcount(_mm256_movemask_ps(reinterpret_cast<__m256>(lanes < target)));
}

[[gnu::target("avx2")]] size_t IntersectByAvx2(std::span<const uint32_t> values,
                                               std::span<const uint32_t> wanted, uint32_t* found) {
  return IntersectByStrides<CountBelowByAvx2>(values, wanted, found);
}
#endif

}  // namespace

size_t IntersectPortably(std::span<const uint32_t> values, std::span<const uint32_t> wanted,
                         uint32_t* found) {
  return IntersectByStrides<CountBelowPortably>(values, wanted, found);
}

size_t Intersect(std::span<const uint32_t> values, std::span<const uint32_t> wanted,
                 uint32_t* found) {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2")) return IntersectByAvx2(values, wanted, found);
#endif
  return IntersectPortably(values, wanted, found);
}

}  // namespace packseek
