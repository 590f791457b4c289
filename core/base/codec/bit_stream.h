// Values of a fixed number of bits, lowest bit first, as in Tantivy's columns and block addresses.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "base/codec/coding.h"

namespace packseek {

// The width that holds `largest`. Widths 57 to 63 are skipped, so one 8-byte load gets any value.
constexpr unsigned StreamWidth(uint64_t largest) {
  const unsigned width = 64 - std::countl_zero(largest);
  return width <= 56 ? width : 64;
}

constexpr bool IsStreamWidth(unsigned width) { return width <= 56 || width == 64; }

// Bits beyond the end of `bytes` read as zero.
inline uint64_t ReadBits(std::string_view bytes, uint64_t first_bit, unsigned width) {
  const uint64_t first_byte = first_bit / 8;
  uint64_t word = 0;
  if (first_byte + sizeof word <= bytes.size()) {
    word = Load<uint64_t>(bytes.data() + first_byte);
  } else if (first_byte < bytes.size()) {
    std::memcpy(&word, bytes.data() + first_byte, bytes.size() - first_byte);
  }
  return width == 64 ? word : word >> first_bit % 8 & ((uint64_t{1} << width) - 1);
}

// Appends values of up to 64 bits to a string, with no padding between them.
class BitWriter {
 public:
  explicit BitWriter(std::string& out) : out_(out) {}

  // `value` must fit in `width` bits.
  void Write(uint64_t value, unsigned width) {
    word_ |= value << used_;
    used_ += width;
    if (used_ < 64) return;
    PutU64(out_, word_);
    used_ -= 64;
    word_ = used_ == 0 ? 0 : value >> (width - used_);
  }

  // Pads the last byte with zeros.
  void Finish() {
    for (unsigned bit = 0; bit < used_; bit += 8) PutU8(out_, word_ >> bit);
    word_ = used_ = 0;
  }

 private:
  std::string& out_;
  uint64_t word_ = 0;
  unsigned used_ = 0;
};

}  // namespace packseek
