#include "collection/model/ulid.h"

namespace packseek {
namespace {

constexpr std::string_view kCrockford = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
constexpr size_t kUlidSize = 26;
constexpr size_t kTimeDigits = 10;

}  // namespace

Ulid Ulid::Of(uint64_t milliseconds, std::string_view random) {
  __extension__ unsigned __int128 bits = milliseconds;
  for (const unsigned char byte : random) bits = bits << 8 | byte;
  std::string text(kUlidSize, '0');
  for (size_t i = kUlidSize; i-- > 0; bits >>= 5) text[i] = kCrockford[bits & 31];
  return {text};
}

bool Ulid::IsValid(std::string_view text) {
  return text.size() == kUlidSize && text.find_first_not_of(kCrockford) == std::string_view::npos;
}

uint64_t Ulid::time() const {
  uint64_t milliseconds = 0;
  for (const char digit : text.substr(0, kTimeDigits))
    milliseconds = milliseconds << 5 | kCrockford.find(digit);
  return milliseconds;
}

}  // namespace packseek
