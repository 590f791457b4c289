#include "base/codec/crc.h"

#include "base/codec/coding.h"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace packseek {
namespace {

// Polynomials are reflected: the top bit is the constant term.
constexpr uint32_t kCastagnoli = 0x82F63B78;
constexpr uint32_t kZlib = 0xEDB88320;
constexpr uint32_t kOne = 0x80000000;

#if defined(__x86_64__)
[[gnu::target("sse4.2")]] uint32_t ExtendBySse42(uint32_t crc, std::string_view bytes) {
  uint64_t wide = ~crc;
  for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
    wide = _mm_crc32_u64(wide, Load<uint64_t>(bytes.data()));
  }
  auto state = static_cast<uint32_t>(wide);
  for (const char byte : bytes) state = _mm_crc32_u8(state, byte);
  return ~state;
}

constexpr size_t kFoldedSize = 64;

// Shrinks all whole stretches of `bytes` to one that has the same CRC from a state of zero. Each
// half of a vector is multiplied by the power of x that carries it over to the next stretch.
[[gnu::target("pclmul")]] std::array<char, kFoldedSize> Fold(
    uint32_t crc, std::string_view& bytes, const std::array<uint64_t, 2>& powers) {
  const auto load = [](const void* from) {
    return _mm_loadu_si128(static_cast<const __m128i*>(from));
  };
  const __m128i factors = load(powers.data());
  __m128i sums[4];  // NOLINT(modernize-avoid-c-arrays): std::array would drop its attributes.
  std::memcpy(sums, bytes.data(), kFoldedSize);
  sums[0] ^= _mm_cvtsi32_si128(static_cast<int>(~crc));
  for (bytes.remove_prefix(kFoldedSize); bytes.size() >= kFoldedSize;
       bytes.remove_prefix(kFoldedSize)) {
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; ++i) {
      sums[i] = _mm_clmulepi64_si128(sums[i], factors, 0x00) ^
                _mm_clmulepi64_si128(sums[i], factors, 0x11) ^ load(&bytes[16 * i]);
    }
  }
  return Load<std::array<char, kFoldedSize>>(reinterpret_cast<const char*>(sums));
}
#endif

}  // namespace

const Crc& Crc::Castagnoli() {
  static const Crc crc(kCastagnoli);
  return crc;
}

const Crc& Crc::Zlib() {
  static const Crc crc(kZlib);
  return crc;
}

Crc::Crc(uint32_t polynomial) : polynomial_(polynomial) {
  for (uint32_t byte = 0; byte < 256; ++byte) {
    uint32_t value = byte;
    for (auto& table : tables_) {
      for (int bit = 0; bit < 8; ++bit) value = TimesX(value);
      table[byte] = value;
    }
  }
  // x^(512 + 32) and x^(512 - 32), placed as a reflected multiplication wants them.
  folding_powers_ = {uint64_t{Combine(kOne, 0, 68)} << 1, uint64_t{Combine(kOne, 0, 60)} << 1};
}

uint32_t Crc::Extend(uint32_t crc, std::string_view bytes) const {
#if defined(FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
  return 0;  // Whoever crafts a file can mend its checksums, so the fuzzer gets past them too.
#endif
#if defined(__x86_64__)
  if (bytes.size() >= 4 * kFoldedSize && __builtin_cpu_supports("pclmul")) {
    const std::array<char, kFoldedSize> folded = Fold(crc, bytes, folding_powers_);
    crc = ExtendPortably(~uint32_t{0}, {folded.data(), folded.size()});
  }
  if (polynomial_ == kCastagnoli && __builtin_cpu_supports("sse4.2")) {
    return ExtendBySse42(crc, bytes);
  }
#endif
  return ExtendPortably(crc, bytes);
}

uint32_t Crc::ExtendPortably(uint32_t crc, std::string_view bytes) const {
  uint32_t state = ~crc;
  for (; bytes.size() >= 16; bytes.remove_prefix(16)) {
    const uint64_t front = Load<uint64_t>(bytes.data()) ^ state;
    const auto back = Load<uint64_t>(bytes.data() + 8);
    state = 0;
#pragma GCC unroll 8
    for (int i = 0; i < 8; ++i) {
      state ^= tables_[15 - i][front >> 8 * i & 0xFF] ^ tables_[7 - i][back >> 8 * i & 0xFF];
    }
  }
  for (const char byte : bytes) state = state >> 8 ^ tables_[0][(state ^ byte) & 0xFF];
  return ~state;
}

uint32_t Crc::Multiply(uint32_t a, uint32_t b) const {
  uint32_t product = 0;
  for (uint32_t term = kOne; term != 0; term >>= 1, b = TimesX(b)) {
    if ((a & term) != 0) product ^= b;
  }
  return product;
}

uint32_t Crc::Combine(uint32_t first, uint32_t second, uint64_t second_size) const {
  // Each byte that follows multiplies `first` by x^8.
  for (uint32_t power = kOne >> 8; second_size != 0; second_size >>= 1) {
    if ((second_size & 1) != 0) first = Multiply(first, power);
    power = Multiply(power, power);
  }
  return first ^ second;
}

}  // namespace packseek
