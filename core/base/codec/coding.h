// Integers as bytes. Both formats are little-endian, as is every target.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>

namespace packseek {

static_assert(std::endian::native == std::endian::little);

template <typename T>
T Load(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

template <typename T>
void Put(std::string& out, T value) {
  out.append(reinterpret_cast<const char*>(&value), sizeof value);
}
inline void PutU8(std::string& out, uint64_t value) { out += static_cast<char>(value); }
inline void PutU16(std::string& out, uint64_t value) { Put(out, static_cast<uint16_t>(value)); }
inline void PutU32(std::string& out, uint64_t value) { Put(out, static_cast<uint32_t>(value)); }
inline void PutU64(std::string& out, uint64_t value) { Put(out, value); }

template <typename T>
void PutArray(std::string& out, std::span<const T> values) {
  if (values.empty()) return;
  out.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
}

template <typename T>
std::string BytesOfArray(std::span<const T> values) {
  std::string bytes;
  PutArray(bytes, values);
  return bytes;
}

// Tantivy's variable-length integer: seven bits a byte, with the top bit set on the last byte.
inline void PutVInt(std::string& out, uint64_t value) {
  for (; value >= 0x80; value >>= 7) PutU8(out, value & 0x7F);
  PutU8(out, value | 0x80);
}

// LEB128: seven bits a byte, with the top bit set on every byte but the last.
inline void PutLeb(std::string& out, uint64_t value) {
  for (; value >= 0x80; value >>= 7) PutU8(out, value | 0x80);
  PutU8(out, value);
}

inline void PutLebString(std::string& out, std::string_view text) {
  PutLeb(out, text.size());
  out += text;
}

constexpr uint64_t DivideRoundingUp(uint64_t value, uint64_t divisor) {
  return value / divisor + (value % divisor == 0 ? 0 : 1);
}

// Reads untrusted bytes from the front. A read past the end yields zero or nothing and clears
// ok() for good, so a decoder checks once, after its last read.
class Decoder {
 public:
  explicit Decoder(std::string_view bytes) : rest_(bytes) {}

  bool ok() const { return ok_; }
  bool empty() const { return rest_.empty(); }
  std::string_view rest() const { return rest_; }

  // Records a fault that the caller found in what it read.
  void Require(bool condition) {
    if (condition) return;
    ok_ = false;
    rest_.remove_prefix(rest_.size());
  }

  std::string_view Take(uint64_t size) {
    Require(size <= rest_.size());
    const std::string_view taken = rest_.substr(0, ok_ ? size : 0);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  uint8_t U8() { return Fixed<uint8_t>(); }
  uint16_t U16() { return Fixed<uint16_t>(); }
  uint32_t U32() { return Fixed<uint32_t>(); }
  uint64_t U64() { return Fixed<uint64_t>(); }
  uint64_t VInt() { return Variable<0x80>(); }
  // The same, for where there are many of up to four bytes: it does not branch on their lengths.
  uint64_t ShortVInt() {
    const uint32_t word = rest_.size() < 4 ? 0 : Load<uint32_t>(rest_.data());
    const uint32_t ends = word & 0x80808080;
    if (ends == 0) return VInt();
    const uint32_t own = word & (ends ^ (ends - 1));
    rest_.remove_prefix(std::countr_zero(ends) / 8 + 1);
    return (own & 0x7F) | (own >> 1 & 0x3F80) | (own >> 2 & 0x1FC000) | (own >> 3 & 0xFE00000);
  }
  uint64_t Leb() { return Variable<0>(); }
  std::string_view LebString() { return Take(Leb()); }

  // Passes a count of items that take at least a byte each; one too large to be true becomes 0.
  size_t Count(uint64_t count) {
    Require(count <= rest_.size());
    return ok_ ? count : 0;
  }

 private:
  template <typename T>
  T Fixed() {
    const std::string_view bytes = Take(sizeof(T));
    return ok_ ? Load<T>(bytes.data()) : 0;
  }

  template <uint8_t kTopBitOfLastByte>
  uint64_t Variable() {
    uint64_t value = 0;
    for (int shift = 0; shift < 64 && !rest_.empty(); shift += 7) {
      const auto byte = static_cast<uint8_t>(rest_.front());
      rest_.remove_prefix(1);
      value |= static_cast<uint64_t>(byte & 0x7F) << shift;
      if ((byte & 0x80) == kTopBitOfLastByte) return value;
    }
    Require(false);
    return 0;
  }

  std::string_view rest_;
  bool ok_ = true;
};

}  // namespace packseek
