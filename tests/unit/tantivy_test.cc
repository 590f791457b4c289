#include <set>

#include "format/tantivy/bm25.h"
#include "format/tantivy/column.h"
#include "format/tantivy/column_writer.h"
#include "format/tantivy/fst.h"
#include "format/tantivy/sstable.h"
#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {
namespace {

using Strings = std::vector<std::string>;

StringList RandomKeys(Random& random, size_t count) {
  std::set<std::string> distinct = {""};
  while (distinct.size() < count) distinct.insert(random.Bytes(random.Skewed(60)));
  StringList keys;
  for (const std::string& key : distinct) keys.Add(key);
  return keys;
}

Strings ToVector(const StringList& list) {
  Strings strings;
  for (size_t i = 0; i < list.size(); ++i) strings.emplace_back(list[i]);
  return strings;
}

TEST_CASE("an FST gives back its keys, whatever the number of edges of a node", "[tantivy]") {
  Random random(1);
  for (const size_t count : {1, 2, 40, 100, 5000}) {
    const StringList keys = RandomKeys(random, count);
    const std::string fst = Flat(tantivy::WriteFst(KeyScan::Of(keys), Scratch::Unbounded()));
    CHECK(ToVector(tantivy::ReadFstKeys(fst, 0, count).value_or(StringList())) == ToVector(keys));
    CHECK_FALSE(tantivy::ReadFstKeys(fst, 0, count + 1));
  }
}

TEST_CASE("an sstable's index is read as it was written", "[tantivy]") {
  Random random(2);
  for (const size_t count : {1, 1000, 90'000}) {
    const StringList keys = RandomKeys(random, count);
    const tantivy::Sstable table = tantivy::WriteSstable(
        KeyScan::Of(keys), [](size_t, size_t, std::string&) {}, Scratch::Unbounded());
    File file(table.bytes.size(), Bytes());
    const tantivy::SstableIndex index =
        Ok(RunOn(Flat(table.bytes), tantivy::ReadSstableIndex(file, file.all())));
    CHECK(index.offsets == table.index.offsets);
    CHECK(index.ordinals == table.index.ordinals);
    CHECK((count < 90'000 || index.block_count() > 128));
    for (size_t block = 0; block < index.block_count(); ++block) {
      CHECK(index.BlockOf(keys[index.ordinals[block]]) == block);
      CHECK(index.BlockOf(keys[index.ordinals[block + 1] - 1]) == block);
    }
  }
}

TEST_CASE("a column gives back the values of any rows", "[tantivy]") {
  using Values = std::vector<std::pair<uint32_t, uint64_t>>;
  constexpr uint32_t kRows = 140'000;
  const uint32_t one_row_in = GENERATE(1, 3, 100);
  const uint32_t most_values = GENERATE(1, 3);
  const std::string shape = GENERATE("constant", "random", "rising", "falling");
  Random random(3);
  Rows rows;
  std::vector<uint64_t> codes;
  RowSet wanted;
  Values expected;
  for (uint32_t row = 0; row < kRows; ++row) {
    if (random.OneIn(50) || row == kRows - 1) wanted.AddSpan(row, row + 1);
    for (uint32_t n = random.OneIn(one_row_in) ? 1 + random.Below(most_values) : 0; n > 0; --n) {
      const uint64_t rising = (uint64_t{row} * 1000 + random.Below(9)) * 60;
      rows.push_back(row);
      codes.push_back(shape == "rising" ? rising : UINT64_MAX - (shape == "falling" ? rising : 0));
      if (shape == "random") codes.back() = random.Bits();
      if (wanted.Contains(row)) expected.emplace_back(row, codes.back());
    }
  }

  const ValueScan scan = [&](const ValueVisitor& visit) { visit(rows, codes); };
  const std::string bytes =
      Flat(tantivy::WriteColumn(FieldType::kUint, scan, {}, kRows, Scratch::Unbounded()).bytes);
  File file(bytes.size(), Bytes());
  tantivy::Column column =
      Ok(RunOn(bytes, tantivy::Column::Open(file, {file.all(), FieldType::kUint, kRows, 1})));
  Values found;
  const tantivy::Column::Visitor add = [&](auto value_rows, auto values) {
    for (size_t i = 0; i < values.size(); ++i) found.emplace_back(value_rows[i], values[i]);
  };
  CHECK(RunOn(bytes, column.ForEach(file, wanted, add)).ok());
  CHECK((found == expected));
}

TEST_CASE("norms are exact up to 40, and then round down", "[tantivy]") {
  CHECK(tantivy::NormOfLength(40) == 40);
  CHECK(tantivy::NormOfLength(41) == 40);
  CHECK(tantivy::LengthOfNorm(41) == 42);
  CHECK(tantivy::LengthOfNorm(tantivy::NormOfLength(1000)) == 984);
  CHECK(tantivy::LengthOfNorm(255) == 2'013'265'944);
  CHECK(tantivy::NormOfLength(UINT32_MAX) == 255);
}

}  // namespace
}  // namespace packseek::test
