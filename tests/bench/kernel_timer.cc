// Times each vector kernel and a plain loop that does the same, and fails if they differ. This
// file is compiled without vectorisation.

#include <cstdio>
#include <cstring>
#include <random>
#include <utility>
#include <vector>

#include "base/codec/block_packing.h"
#include "base/codec/crc.h"
#include "base/codec/intersect.h"
#include "bench/stopwatch.h"

namespace packseek::bench {
namespace {

constexpr size_t kBlocks = 2048;
constexpr size_t kItems = kBlocks * kBlockLength;

// Both give a digest of what they computed.
template <typename Scalar, typename Kernel>
bool Compare(const char* name, Scalar scalar, Kernel kernel) {
  std::array<uint64_t, 2> digests = {};
  const double scalar_time = BestSeconds([&] { digests[0] = scalar(); });
  const double kernel_time = BestSeconds([&] { digests[1] = kernel(); });
  std::printf("{\"name\":\"%s\",\"scalar\":%f,\"kernel\":%f}\n", name, scalar_time / kItems * 1e9,
              kernel_time / kItems * 1e9);
  return digests[0] == digests[1];
}

[[gnu::noinline]] void UnpackPlainly(const char* packed, unsigned width, IntBlock& values) {
  for (size_t lane = 0; lane < 4; ++lane) {
    const char* next = packed + 4 * lane;
    uint64_t bits = 0;
    for (size_t i = lane, held = 0; i < kBlockLength; i += 4, bits >>= width, held -= width) {
      if (held < width) {
        uint32_t word = 0;
        std::memcpy(&word, std::exchange(next, next + 16), sizeof word);
        bits |= uint64_t{word} << std::exchange(held, held + 32);
      }
      values[i] = bits & ((uint64_t{1} << width) - 1);
    }
  }
}

[[gnu::noinline]] void SumPlainly(uint32_t start, uint32_t step, IntBlock& values) {
  for (uint32_t& value : values) value = start += value + step;
}

size_t IntersectPlainly(std::span<const uint32_t> values, std::span<const uint32_t> wanted,
                        uint32_t* found) {
  size_t count = 0;
  size_t at = 0;
  for (const uint32_t number : wanted) {
    while (at < values.size() && values[at] < number) ++at;
    if (at < values.size() && values[at] == number) found[count++] = at;
  }
  return count;
}

bool CompareAll() {
  std::mt19937 random(1);
  std::string bytes(kBlocks * PackedSize(32), '\0');
  for (char& byte : bytes) byte = static_cast<char>(random());
  std::vector<uint32_t> values;
  std::vector<uint32_t> wanted;
  for (uint32_t number = 0; values.size() < kItems; ++number) {
    if (random() % 2 == 0) values.push_back(number);
    if (random() % 16 == 0) wanted.push_back(number);
  }
  std::vector<uint32_t> found(wanted.size());

  const auto over_blocks = [](auto work) {
    return [work] {
      IntBlock block = {};
      uint64_t digest = 0;
      for (size_t i = 0; i < kBlocks; ++i) {
        work(i, block);
        digest = digest * 31 + block[i % kBlockLength];
      }
      return digest;
    };
  };
  const auto unpacking = [&](auto unpack) {
    return over_blocks([&, unpack](size_t i, IntBlock& block) {
      unpack(&bytes[i * PackedSize(12)], 1 + i % 12, block);
    });
  };
  const auto summing = [&](auto sum) {
    return over_blocks([sum](size_t i, IntBlock& block) { sum(i, 1, block); });
  };
  const std::string_view text = std::string_view(bytes).substr(0, kItems);
  return Compare("Unpacking 1 to 12 bits", unpacking(UnpackPlainly), unpacking(UnpackBlock)) &&
         Compare("Prefix sum", summing(SumPlainly), summing(PrefixSum)) &&
         Compare(
             "Intersection, 8 to 1", [&] { return IntersectPlainly(values, wanted, found.data()); },
             [&] { return Intersect(values, wanted, found.data()); }) &&
         Compare(
             "CRC-32C, against tables", [&] { return Crc::Castagnoli().ExtendPortably(0, text); },
             [&] { return Crc32c(text); });
}

}  // namespace
}  // namespace packseek::bench

int main() { return packseek::bench::CompareAll() ? 0 : 1; }
