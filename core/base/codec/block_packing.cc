#include "base/codec/block_packing.h"

#include <bit>
#include <utility>

#include "base/codec/lanes.h"

namespace packseek {
namespace {

constexpr size_t kSlots = kBlockLength / 4;

[[gnu::always_inline]] inline void UnpackSlot(const char* packed, unsigned width, size_t slot,
                                              uint32_t* values) {
  const char* word = packed + slot * width / 32 * sizeof(U32x4);
  const unsigned shift = slot * width % 32;
  U32x4 lanes = {};
  if (width > 0) lanes = LoadLanes(word) >> shift;
  if (shift + width > 32) lanes |= LoadLanes(word + sizeof(U32x4)) << (32 - shift);
  StoreLanes(values + 4 * slot, lanes & static_cast<uint32_t>((uint64_t{1} << width) - 1));
}

// With the width known and the loop unrolled, every shift and branch is a constant.
template <unsigned kWidth>
void Unpack(const char* packed, uint32_t* values) {
#pragma GCC unroll 32
  for (size_t slot = 0; slot < kSlots; ++slot) UnpackSlot(packed, kWidth, slot, values);
}

template <unsigned... kWidths>
constexpr auto UnpackerTable(std::integer_sequence<unsigned, kWidths...> /*widths*/) {
  return std::array{&Unpack<kWidths>...};
}

}  // namespace

unsigned PackBlock(const IntBlock& values, std::string& out) {
  uint32_t all_bits = 0;
  for (const uint32_t value : values) all_bits |= value;
  const unsigned width = 32 - std::countl_zero(all_bits);

  out.resize(out.size() + PackedSize(width));
  char* packed = out.data() + out.size() - PackedSize(width);
  U32x4 word = {};
  unsigned used = 0;
  for (size_t slot = 0; slot < kSlots; ++slot) {
    const U32x4 lanes = LoadLanes(&values[4 * slot]);
    word |= lanes << used;
    used += width;
    if (used < 32) continue;
    StoreLanes(packed, word);
    packed += sizeof word;
    used -= 32;
    word = used == 0 ? U32x4{} : lanes >> (width - used);
  }
  return width;
}

void UnpackBlock(const char* packed, unsigned width, IntBlock& values) {
  // Wider blocks are few, and their code would be much to download.
  static constexpr auto kUnpackers = UnpackerTable(std::make_integer_sequence<unsigned, 11>());
  if (width < kUnpackers.size()) return kUnpackers[width](packed, values.data());
  for (size_t slot = 0; slot < kSlots; ++slot) UnpackSlot(packed, width, slot, values.data());
}

void PrefixSum(uint32_t start, uint32_t step, IntBlock& values) {
#if defined(__wasm__)
  // V8 makes slow code of the shuffles.
  for (uint32_t& value : values) value = start += value + step;
#else
  constexpr U32x4 kZero = {};
  U32x4 carry = kZero + start;
  for (size_t slot = 0; slot < kSlots; ++slot) {
    U32x4 sums = LoadLanes(&values[4 * slot]) + step;
    sums += __builtin_shufflevector(kZero, sums, 3, 4, 5, 6);
    sums += __builtin_shufflevector(kZero, sums, 2, 3, 4, 5);
    StoreLanes(&values[4 * slot], sums + carry);
    carry += __builtin_shufflevector(sums, sums, 3, 3, 3, 3);
  }
#endif
}

}  // namespace packseek
