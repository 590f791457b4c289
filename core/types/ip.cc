#include "types/ip.h"

#include <algorithm>
#include <cstdint>

#include "base/codec/coding.h"
#include "base/status.h"
#include "types/number.h"

namespace packseek {
namespace {

constexpr std::string_view kVersion4Prefix = {"\0\0\0\0\0\0\0\0\0\0\xFF\xFF", 12};

// Passes each piece of `text` between `separator`s to `take`, while that returns true.
template <typename Taker>
bool ForEachPiece(std::string_view text, char separator, Taker take) {
  for (size_t begin = 0, end = 0; end < text.size(); begin = end + 1) {
    end = std::min(text.find(separator, begin), text.size());
    if (!take(text.substr(begin, end - begin), end == text.size())) return false;
  }
  return true;
}

bool AppendDotted(std::string_view text, std::string& out) {
  const size_t start = out.size();
  const auto take = [&](std::string_view digits, bool /*is_last*/) {
    const std::optional<uint8_t> byte = ParseInteger<uint8_t>(digits);
    PutU8(out, byte.value_or(0));
    return byte && (digits.size() == 1 || digits[0] != '0');  // Some would read that as octal.
  };
  return ForEachPiece(text, '.', take) && out.size() == start + 4;
}

bool AppendGroups(std::string_view text, std::string& out) {
  return ForEachPiece(text, ':', [&](std::string_view digits, bool is_last) {
    if (is_last && digits.find('.') != std::string_view::npos) return AppendDotted(digits, out);
    const std::optional<uint16_t> group = ParseInteger<uint16_t>(digits, 16);
    PutU16(out, __builtin_bswap16(group.value_or(0)));
    return group && digits.size() <= 4;
  });
}

}  // namespace

std::optional<std::string> ParseIp(std::string_view text) {
  std::string address;
  bool ok = false;
  if (text.find(':') == std::string_view::npos) {
    ok = AppendDotted(text, address = kVersion4Prefix);
  } else if (const size_t gap = text.find("::"); gap == std::string_view::npos) {
    ok = AppendGroups(text, address);
  } else {
    std::string end;
    ok = text.find('.') > gap && AppendGroups(text.substr(0, gap), address) &&
         AppendGroups(text.substr(gap + 2), end) && address.size() + end.size() < kIpSize;
    if (ok) address += std::string(kIpSize - address.size() - end.size(), '\0') + end;
  }
  return ok && address.size() == kIpSize ? std::optional(address) : std::nullopt;
}

std::optional<std::pair<std::string, std::string>> ParseNetwork(std::string_view text) {
  const size_t slash = text.find('/');
  const std::optional<std::string> address = ParseIp(text.substr(0, slash));
  if (!address) return std::nullopt;
  std::pair bounds = {*address, *address};
  if (slash == std::string_view::npos) return bounds;

  const size_t unwritten =
      text.find(':') == std::string_view::npos ? 8 * kVersion4Prefix.size() : 0;
  const size_t fixed =
      unwritten + ParseInteger<uint8_t>(text.substr(slash + 1)).value_or(UINT8_MAX);
  if (fixed > 8 * kIpSize) return std::nullopt;
  for (size_t bit = fixed; bit < 8 * kIpSize; ++bit) {
    bounds.first[bit / 8] = static_cast<char>(bounds.first[bit / 8] & ~(0x80 >> bit % 8));
    bounds.second[bit / 8] = static_cast<char>(bounds.second[bit / 8] | 0x80 >> bit % 8);
  }
  return bounds;
}

std::string SpellIp(std::string_view address) {
  const auto byte = [&](size_t i) -> unsigned { return static_cast<uint8_t>(address[i]); };
  if (address.starts_with(kVersion4Prefix)) {
    return Cat(byte(12), ".", byte(13), ".", byte(14), ".", byte(15));
  }
  std::string text = ":";
  for (size_t i = 0; i < kIpSize; i += 2) text += Cat(absl::Hex(byte(i) << 8 | byte(i + 1)), ":");
  // The first of the longest runs of two or more zeros is left out.
  for (std::string_view zeros = ":0:0:0:0:0:0:0:0:"; zeros.size() > 3; zeros.remove_suffix(2)) {
    if (const size_t at = text.find(zeros); at != std::string::npos) {
      text.replace(at, zeros.size(), "::");
      break;
    }
  }
  if (!text.ends_with("::")) text.pop_back();
  return text.starts_with("::") ? text : text.substr(1);
}

}  // namespace packseek
