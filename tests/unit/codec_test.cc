#include <algorithm>
#include <set>

#include "base/codec/bit_stream.h"
#include "base/codec/block_packing.h"
#include "base/codec/crc.h"
#include "base/codec/intersect.h"
#include "base/codec/row_set.h"
#include "base/codec/sorted_lists.h"
#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {
namespace {

// One bit at a time, straight from the definition of the layout.
std::string PackBitByBit(const IntBlock& values, unsigned width) {
  std::string packed(PackedSize(width), '\0');
  for (size_t i = 0; i < values.size(); ++i) {
    for (unsigned bit = 0; bit < width; ++bit) {
      const size_t in_lane = i / 4 * width + bit;
      char& byte = packed[in_lane / 32 * 16 + i % 4 * 4 + in_lane % 32 / 8];
      byte = static_cast<char>(byte | (values[i] >> bit & 1) << in_lane % 8);
    }
  }
  return packed;
}

uint32_t CrcBitByBit(std::string_view bytes, uint32_t polynomial) {
  uint32_t crc = ~0U;
  for (const uint8_t byte : bytes) {
    crc ^= byte;
    for (int bit = 0; bit < 8; ++bit) crc = (crc & 1) != 0 ? crc >> 1 ^ polynomial : crc >> 1;
  }
  return ~crc;
}

Rows Ascending(Random& random, size_t count, uint32_t from, uint32_t span) {
  std::set<uint32_t> distinct;
  for (size_t i = 0; i < count; ++i) distinct.insert(from + random.Below(span));
  return {distinct.begin(), distinct.end()};
}

TEST_CASE("blocks pack and unpack as the scalar form does, at every width", "[codec]") {
  Random random(1);
  for (unsigned width = 0; width <= 32; ++width) {
    IntBlock values;
    for (uint32_t& value : values) value = random.Below(uint64_t{1} << width);
    values[77] = static_cast<uint32_t>((uint64_t{1} << width) - 1);

    std::string packed;
    CHECK(PackBlock(values, packed) == width);
    CHECK(packed == PackBitByBit(values, width));
    IntBlock unpacked;
    UnpackBlock(packed.data(), width, unpacked);
    CHECK(unpacked == values);
  }
}

TEST_CASE("prefix sums agree with the scalar form, and wrap", "[codec]") {
  Random random(2);
  for (const uint32_t step : {0, 1}) {
    IntBlock gaps;
    for (uint32_t& gap : gaps) gap = random.Below(1 << 27);
    IntBlock expected;
    uint32_t sum = UINT32_MAX;
    for (size_t i = 0; i < gaps.size(); ++i) expected[i] = sum += gaps[i] + step;
    PrefixSum(UINT32_MAX, step, gaps);
    CHECK(gaps == expected);
  }
}

TEST_CASE("both intersections agree with std::set_intersection", "[codec]") {
  Random random(3);
  for (int round = 0; round < 500; ++round) {
    // Half the rounds straddle 2^31, where a signed comparison would go wrong.
    const uint32_t from = round % 2 == 0 ? 0 : INT32_MAX - 100;
    const Rows values = Ascending(random, random.Skewed(400), from, 300);
    const Rows wanted = Ascending(random, random.Skewed(400), from, 300);
    Rows expected;
    std::set_intersection(values.begin(), values.end(), wanted.begin(), wanted.end(),
                          std::back_inserter(expected));

    for (const auto intersect : {Intersect, IntersectPortably}) {
      Rows found(wanted.size());
      found.resize(intersect(values, wanted, found.data()));
      for (uint32_t& index : found) index = values[index];
      CHECK(found == expected);
    }
  }
}

TEST_CASE("CRCs have their published check values", "[codec]") {
  CHECK(Crc32c("123456789") == 0xE3069283);
  CHECK(Crc32c("") == 0);
  CHECK(Crc::Zlib().Extend(0, "123456789") == 0xCBF43926);
}

TEST_CASE("CRCs agree with the bitwise form, whole, extended and combined", "[codec]") {
  Random random(4);
  for (const auto& [crc, polynomial] :
       {std::pair(&Crc::Castagnoli(), 0x82F63B78), {&Crc::Zlib(), 0xEDB88320}}) {
    for (int round = 0; round < 100; ++round) {
      const std::string a = random.Bytes(random.Skewed(2000));
      const std::string b = random.Bytes(random.Skewed(2000));
      const uint32_t expected = CrcBitByBit(a + b, polynomial);
      CHECK(crc->Extend(crc->Extend(0, a), b) == expected);
      CHECK(crc->ExtendPortably(crc->ExtendPortably(0, a), b) == expected);
      CHECK(crc->Combine(crc->Extend(0, a), crc->Extend(0, b), b.size()) == expected);
    }
  }
}

TEST_CASE("the two variable-length integers mark their last byte in opposite ways", "[codec]") {
  std::string bytes;
  PutVInt(bytes, 300);
  PutLeb(bytes, 300);
  CHECK(bytes == "\x2C\x82\xAC\x02");
  PutVInt(bytes, UINT64_MAX);

  Decoder in(bytes);
  CHECK(in.VInt() == 300);
  CHECK(in.Leb() == 300);
  CHECK(in.VInt() == UINT64_MAX);
  CHECK(in.ok());
  CHECK(in.U8() == 0);
  CHECK_FALSE(in.ok());
}

TEST_CASE("a bit stream gives back values of mixed widths", "[codec]") {
  Random random(5);
  std::vector<std::pair<uint64_t, unsigned>> written;
  std::string bytes;
  BitWriter writer(bytes);
  for (int i = 0; i < 500; ++i) {
    const unsigned width = random.Below(57);
    written.emplace_back(random.Bits() & ((uint64_t{1} << width) - 1), width);
    writer.Write(written.back().first, width);
  }
  writer.Finish();
  uint64_t bit = 0;
  for (const auto& [value, width] : written) {
    CHECK(ReadBits(bytes, bit, width) == value);
    bit += width;
  }
  CHECK(bytes.size() == DivideRoundingUp(bit, 8));
}

TEST_CASE("a separator lies between its keys", "[codec]") {
  CHECK(Separator("apple", "cherry") == "c");
  CHECK(Separator("apple", "b") == "apple");
  CHECK(Separator("ab", "abcd") == "ab");
  CHECK(Separator("", "abc").empty());
}

TEST_CASE("a collector takes rows in any order, sparse or dense", "[codec]") {
  Random random(6);
  for (const size_t count : {0, 5, 50'000}) {
    RowCollector collector(200'000);
    std::set<uint32_t> expected;
    for (size_t i = 0; i < count; ++i) {
      const uint32_t row = random.Below(200'000);
      collector.Add(row);
      expected.insert(row);
    }
    collector.Add(200'000);
    CHECK(collector.Finish().ToVector() == Rows(expected.begin(), expected.end()));
  }
}

TEST_CASE("a set is the same however its rows come, at every density", "[codec]") {
  constexpr uint32_t kRowCount = 200'000;
  const uint64_t one_in = GENERATE(1, 2, 15, 16, 17, 1000, 50'000);
  Random random(one_in);
  std::vector<uint32_t> rows;
  RowSet plain;
  RowCollector one_by_one(kRowCount);
  for (uint32_t row = 0; row < kRowCount; ++row) {
    if (one_in == 16 ? row % 16 != 0 : random.Below(one_in) != 0) continue;
    rows.push_back(row);
    plain.Add({&row, 1});
    one_by_one.Add(row);
  }
  RowCollector at_once(kRowCount);
  at_once.Add(rows);
  at_once.Add(std::vector<uint32_t>{rows.back(), kRowCount});

  const auto bytes_of = [](const RowSet& set) {
    std::string bytes;
    set.Serialize(bytes);
    return bytes;
  };
  const std::vector<uint32_t> reversed(rows.rbegin(), rows.rend());
  for (const RowSet& set :
       {RowSet::Of(rows), RowSet::Of(reversed), one_by_one.Finish(), at_once.Finish()})
    CHECK((bytes_of(set) == bytes_of(plain)));
}

}  // namespace
}  // namespace packseek::test
