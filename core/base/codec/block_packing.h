// Blocks of 128 integers in the four-lane layout of Tantivy's postings and positions: value i is
// in lane i % 4, each lane is packed lowest bit first, and the lanes' words are interleaved.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>

namespace packseek {

inline constexpr size_t kBlockLength = 128;
using IntBlock = std::array<uint32_t, kBlockLength>;

constexpr size_t PackedSize(unsigned width) { return kBlockLength / 8 * width; }

// Appends `values` at the smallest width that holds them all, and returns that width.
unsigned PackBlock(const IntBlock& values, std::string& out);

// `width` is at most 32, and `packed` holds PackedSize(width) bytes.
void UnpackBlock(const char* packed, unsigned width, IntBlock& values);

// Turns gaps into values: each becomes the value before it (at first, `start`) + its gap + `step`.
void PrefixSum(uint32_t start, uint32_t step, IntBlock& values);

}  // namespace packseek
