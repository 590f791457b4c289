#include "base/codec/sorted_lists.h"

#include <algorithm>

#include "base/codec/compression.h"

namespace packseek {
namespace {

// Would mean "keep one byte and add none", which no ascending key does.
constexpr uint8_t kLongHeader = 1;

size_t SharedLength(std::string_view a, std::string_view b) {
  return std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first - a.begin();
}

}  // namespace

void PutAscending(std::string& out, std::span<const uint64_t> numbers) {
  uint64_t previous = 0;
  for (const uint64_t number : numbers) {
    PutLeb(out, number - previous);
    previous = number;
  }
}

std::vector<uint64_t> ReadAscending(Decoder& in, size_t count) {
  std::vector<uint64_t> numbers(in.Count(count));
  uint64_t previous = 0;
  for (uint64_t& number : numbers) {
    number = previous + in.Leb();
    in.Require(number >= previous);
    previous = number;
  }
  return numbers;
}

void PutKey(std::string& out, std::string_view previous, std::string_view key) {
  const size_t keep = SharedLength(previous, key);
  const size_t add = key.size() - keep;
  if (keep < 16 && add < 16 && add * 16 + keep != kLongHeader) {
    PutU8(out, add * 16 + keep);
  } else {
    PutU8(out, kLongHeader);
    PutLeb(out, keep);
    PutLeb(out, add);
  }
  out += key.substr(keep);
}

void PutKeys(std::string& out, const StringList& keys) {
  for (size_t i = 0; i < keys.size(); ++i) PutKey(out, i == 0 ? "" : keys[i - 1], keys[i]);
}

StringList ReadKeys(Decoder& in, size_t count) {
  StringList keys;
  std::string key;
  while (keys.size() < count && in.ok()) {
    const uint8_t header = in.U8();
    const uint64_t keep = header == kLongHeader ? in.Leb() : header % 16;
    const uint64_t add = header == kLongHeader ? in.Leb() : header / 16;
    in.Require(keep <= key.size() && keys.bytes() <= kLargestBlock);
    key.resize(in.ok() ? keep : 0);
    key += in.Take(add);
    keys.Add(key);
  }
  return keys;
}

std::string_view Separator(std::string_view low, std::string_view high) {
  const size_t length = SharedLength(low, high) + 1;
  return length < high.size() && length < low.size() ? high.substr(0, length) : low;
}

}  // namespace packseek
