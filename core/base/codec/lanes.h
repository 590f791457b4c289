// Portable vectors: the compiler turns them into SSE2, NEON or SIMD128.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace packseek {

using U32x4 = uint32_t __attribute__((vector_size(16)));

inline U32x4 LoadLanes(const void* from) {
  U32x4 lanes;
  std::memcpy(&lanes, from, sizeof lanes);
  return lanes;
}

inline void StoreLanes(void* to, U32x4 lanes) { std::memcpy(to, &lanes, sizeof lanes); }

// std::count tallies in 64 bits, which takes eight times as many vectors.
inline size_t CountByte(std::string_view bytes, char wanted) {
  constexpr size_t kAtOnce = 240;
  size_t count = 0;
  for (; !bytes.empty(); bytes.remove_prefix(std::min(kAtOnce, bytes.size()))) {
    uint8_t some = 0;
    for (const char byte : bytes.substr(0, kAtOnce)) some += byte == wanted ? 1 : 0;
    count += some;
  }
  return count;
}

}  // namespace packseek
