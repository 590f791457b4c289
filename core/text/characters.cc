#include "text/characters.h"

#include <algorithm>
#include <array>

#include <absl/strings/ascii.h>

#include "base/utf8.h"

namespace packseek {
namespace {

struct CasePair {
  char32_t capital;
  int32_t distance;  // To its small letter.
};

// NOLINTBEGIN(modernize-avoid-c-arrays): cmake/UnicodeTables.cmake decides their lengths.
constexpr char32_t kAlphanumericBoundaries[] = {
#include "alphanumeric_boundaries.inc"
};
constexpr CasePair kCasePairs[] = {
#include "lowercase_mappings.inc"
};
// NOLINTEND(modernize-avoid-c-arrays)

constexpr auto kChineseBoundaries =
    std::to_array<char32_t>({0x3400, 0xA000, 0x20000, 0x2A6E0, 0x2A700, 0x2CEB0});

constexpr auto kUnspacedBoundaries = std::to_array<char32_t>({
    0x0E00, 0x0F00,    // Thai and Lao.
    0x1000, 0x10A0,    // Myanmar.
    0x1780, 0x1800,    // Khmer.
    0x3000, 0xA000,    // Kana, Bopomofo and Han.
    0xAC00, 0xD7B0,    // Hangul.
    0xF900, 0xFB00,    // Han, for compatibility.
    0xFF66, 0xFFE0,    // Half-width kana and Hangul.
    0x20000, 0x40000,  // Rare Han.
});

constexpr auto kCombiningBoundaries = std::to_array<char32_t>({
    0x0300, 0x0370,  // Accents.
    0x064B, 0x0660,  // Arabic's vowel signs, madda and hamza.
    0x093C, 0x0DE0,  // From Devanagari's nukta to Sinhala.
    0x1161, 0x11C3,  // Hangul's vowels and tails.
    0x1F71, 0x1F7E,  // Greek with oxia.
    0x3099, 0x309B,  // The voicing marks of kana.
});

bool IsBetween(std::span<const char32_t> boundaries, char32_t c) {
  return (std::upper_bound(boundaries.begin(), boundaries.end(), c) - boundaries.begin()) % 2 == 1;
}

char32_t Lowercase(char32_t c) {
  if (c < 0x80) return absl::ascii_tolower(c);
  const auto* pair = std::partition_point(std::begin(kCasePairs), std::end(kCasePairs),
                                          [&](CasePair p) { return p.capital < c; });
  return pair != std::end(kCasePairs) && pair->capital == c ? c + pair->distance : c;
}

}  // namespace

std::span<const char32_t> AlphanumericBoundaries() { return kAlphanumericBoundaries; }

bool IsAlphanumeric(char32_t c) {
  return c < 0x80 ? absl::ascii_isalnum(c) : IsBetween(kAlphanumericBoundaries, c);
}

bool IsChinese(char32_t c) { return IsBetween(kChineseBoundaries, c); }
bool IsUnspaced(char32_t c) { return IsBetween(kUnspacedBoundaries, c); }

bool MayCombine(char32_t c) { return IsBetween(kCombiningBoundaries, c); }

bool MayNeedComposing(std::string_view text) {
  unsigned char highest = 0;
  for (const unsigned char byte : text) highest = std::max(highest, byte);
  for (size_t at = 0; highest >= 0xCC && at < text.size();) {
    if (MayCombine(NextCodePoint(text, at))) return true;
  }
  return false;
}

void AppendLowercase(std::string_view text, std::string& out) {
  constexpr char32_t kCapitalIWithDot = 0x130;  // The one letter that lowers to two characters.
  constexpr char32_t kCombiningDot = 0x307;
  for (size_t at = 0; at < text.size();) {
    const char32_t c = NextCodePoint(text, at);
    AppendCodePoint(Lowercase(c), out);
    if (c == kCapitalIWithDot) AppendCodePoint(kCombiningDot, out);
  }
}

}  // namespace packseek
