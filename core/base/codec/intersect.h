#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace packseek {

// For ascending `values` and `wanted`, writes to `found` the index in `values` of each number that
// both hold, and returns how many there are. `found` needs room for wanted.size() indexes, or for
// one more than values.size(). No number may repeat.
// Fastest when `wanted` is the shorter list.
size_t Intersect(std::span<const uint32_t> values, std::span<const uint32_t> wanted,
                 uint32_t* found);

// The same without choosing by processor, so that tests reach it on every machine.
size_t IntersectPortably(std::span<const uint32_t> values, std::span<const uint32_t> wanted,
                         uint32_t* found);

}  // namespace packseek
