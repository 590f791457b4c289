// Every searchable value has a key: bytes that sort as the values do. Strings and bytes are their
// own keys, and an address is its 16 bytes. Any other value maps to an order-preserving 64-bit
// code, whose key is its 8 big-endian bytes.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/codec/coding.h"

namespace packseek {

inline constexpr uint64_t kSignBit = uint64_t{1} << 63;

constexpr uint64_t IntCode(int64_t value) { return static_cast<uint64_t>(value) ^ kSignBit; }
constexpr int64_t IntFromCode(uint64_t code) { return static_cast<int64_t>(code ^ kSignBit); }

constexpr uint64_t FloatCode(double value) {
  const auto bits = __builtin_bit_cast(uint64_t, value);
  return (bits & kSignBit) == 0 ? bits ^ kSignBit : ~bits;
}
constexpr double FloatFromCode(uint64_t code) {
  return __builtin_bit_cast(double, (code & kSignBit) != 0 ? code ^ kSignBit : ~code);
}

inline std::string KeyOfCode(uint64_t code) {
  std::string key;
  PutU64(key, __builtin_bswap64(code));
  return key;
}

// `key` has at least 8 bytes.
inline uint64_t CodeOfKey(std::string_view key) {
  return __builtin_bswap64(Load<uint64_t>(key.data()));
}

}  // namespace packseek
