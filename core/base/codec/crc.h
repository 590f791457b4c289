#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace packseek {

// A 32-bit cyclic redundancy check. The CRC of no bytes is 0.
class Crc {
 public:
  static const Crc& Castagnoli();  // CRC-32C: V3 entries, and our own checksums.
  static const Crc& Zlib();        // CRC-32: Tantivy's files.

  // The CRC of some bytes whose CRC is `crc`, followed by `bytes`.
  uint32_t Extend(uint32_t crc, std::string_view bytes) const;

  // The same without the processor's own instructions, so that tests reach it on every machine.
  uint32_t ExtendPortably(uint32_t crc, std::string_view bytes) const;

  // The CRC of two strings joined, from the CRC of each.
  uint32_t Combine(uint32_t first, uint32_t second, uint64_t second_size) const;

 private:
  explicit Crc(uint32_t polynomial);

  uint32_t TimesX(uint32_t value) const { return value >> 1 ^ (value & 1) * polynomial_; }
  uint32_t Multiply(uint32_t a, uint32_t b) const;

  uint32_t polynomial_;
  std::array<uint64_t, 2> folding_powers_{};
  std::array<std::array<uint32_t, 256>, 16> tables_{};  // By distance from a stride's end.
};

inline uint32_t Crc32c(std::string_view bytes, uint32_t crc = 0) {
  return Crc::Castagnoli().Extend(crc, bytes);
}

}  // namespace packseek
