// Packs, against bytes put together here from the description of Milvus's layout.

#include <map>

#include "base/codec/coding.h"
#include "format/milvus/container/directory.h"
#include "index/listing.h"
#include "support/memory_index.h"

namespace packseek::test {
namespace {

using Entries = std::vector<std::pair<std::string, std::string>>;

template <typename... Numbers>
std::string Raw(Numbers... numbers) {
  std::string bytes;
  (Put(bytes, numbers), ...);
  return bytes;
}

std::string ShippedPack(const Entries& entries, std::string_view meta) {
  PackDirectoryWriter directory;
  std::string pack(kPackMagic);
  for (const auto& [name, bytes] : entries) {
    directory.Add(name, bytes.size(), Crc32c(bytes));
    pack += bytes;
  }
  directory.Add(kMetaEntry, meta.size(), Crc32c(meta));
  return Cat(pack, meta, directory.Finish());
}

std::string DraftPack(const Entries& entries) {
  std::string body;
  std::string records;
  for (const auto& [name, bytes] : entries) {
    records += Cat(records.empty() ? "" : ", ", R"({"name": ")", name, R"(", "offset": )",
                   body.size(), R"(, "size": )", bytes.size(), "}");
    body += bytes;
  }
  const std::string directory = Cat(R"({"version": 3, "entries": [)", records, "]}");
  return Cat(kPackMagic, body, directory, Raw(uint64_t{directory.size()}));
}

std::map<std::string, std::string> EntriesOf(const std::string& pack) {
  std::map<std::string, std::string> entries;
  for (const ListedEntry& entry : Ok(RunOn(pack, Verify())).entries) {
    entries[entry.name] = pack.substr(entry.range.begin, entry.range.size());
  }
  return entries;
}

// Roaring's portable form of a few small rows: a cookie, one container, its offset, its values.
template <typename... Numbers>
std::string SmallBitmap(Numbers... rows) {
  return Raw(12346, 1, uint16_t{0}, uint16_t{sizeof...(rows) - 1}, 16,
             static_cast<uint16_t>(rows)...);
}

// The rows "b", null, "a", "b".
constexpr std::string_view kStrings = "{\"f\":\"b\"}\n{}\n{\"f\":\"a\"}\n{\"f\":\"b\"}";
std::string SortedStrings() {
  return Cat(Raw(2, 0, 5, 1), "a", Raw(1), "b",
             Raw(0, 8, 1, 2, 2, 0, 3, uint64_t{0x5354524E47534F52}));
}
std::string StringBitmaps() {
  return Cat(Raw(uint64_t{1}), "a", SmallBitmap(2), Raw(uint64_t{1}), "b", SmallBitmap(0, 3));
}

TEST_CASE("the smallest pack has the documented 114 bytes", "[pack]") {
  CHECK(ShippedPack({}, "{}") ==
        Cat(R"(MVSIDXV3{}{"entries":[{"crc32":"297BD0AA","name":"__meta__","offset":0,"size":2}]})",
            Raw(uint16_t{3}), std::string(22, '\0'), Raw(2, 72)));
}

TEST_CASE("a numeric sort index is written in Milvus's layout", "[pack]") {
  const std::string ndjson = "{\"f\":7}\n{}\n{\"f\":-2}";
  auto entries = EntriesOf(Ok(BuildPack(ndjson, "f", "sort", "int16")));
  CHECK(entries["index_data"] == Raw(int16_t{-2}, int16_t{0}, 2, int16_t{7}, int16_t{0}, 0));
  CHECK(entries["idx_to_offsets"] == Raw(1, 0, 0));
  CHECK(entries["valid_bitset"] == Raw(uint64_t{0b101}));
  CHECK(
      entries["__meta__"] ==
      R"({"index_length":2,"is_nested":false,"num_rows":3,"packseek_field":"f","packseek_type":"int16"})");
  CHECK(EntriesOf(Ok(BuildPack(ndjson, "f", "sort", "double")))["index_data"] ==
        Raw(-2.0, 2, 0, 7.0, 0, 0));
}

TEST_CASE("a string sort index is written in Milvus's layout", "[pack]") {
  auto entries = EntriesOf(Ok(BuildPack(kStrings, "f", "sort")));
  CHECK(entries["index_data"] == SortedStrings());
  CHECK(entries["idx_to_offsets"] == Raw(1, -1, 0, 1));
  CHECK(entries["valid_bitset"] == Raw(uint8_t{0b1101}));
  CHECK_THAT(entries["__meta__"],
             Catch::Contains(R"("num_rows":4)") && Catch::Contains(R"("version":1)"));
}

TEST_CASE("a bitmap index is written in Milvus's layout", "[pack]") {
  auto entries = EntriesOf(Ok(BuildPack(kStrings, "f", "bitmap")));
  CHECK(entries["bitmap_index_data"] == StringBitmaps());
  CHECK(entries["valid_bitset"] == Raw(uint8_t{0b1101}));
  CHECK_THAT(entries["__meta__"],
             Catch::StartsWith(R"({"bitmap_index_length":2,"bitmap_index_num_rows":4,)"));
}

TEST_CASE("Milvus's string packs are read in both layouts, under any one name", "[pack]") {
  const std::string sort_meta = R"({"is_nested":false,"num_rows":4,"version":1})";
  const std::string validity = Raw(uint8_t{0b1101});
  MemoryIndex index(GENERATE_COPY(
      ShippedPack({{"index_data", SortedStrings()}, {"valid_bitset", validity}}, sort_meta),
      ShippedPack({{"bitmap_index_data", StringBitmaps()}, {"valid_bitset", validity}},
                  R"({"bitmap_index_length":2,"bitmap_index_num_rows":4,"index_type":1})"),
      ShippedPack(
          {{"bitmap_index_data", StringBitmaps()}},
          R"({"bitmap_index_length":2,"bitmap_index_num_rows":4,"packseek_type":"string"})"),
      DraftPack({{"STRING_SORT_META", sort_meta},
                 {"index_data", SortedStrings()},
                 {"valid_bitset", validity}}),
      DraftPack({{"BITMAP_INDEX_META", "bitmap_index_length: 2\nbitmap_index_num_rows: 4"},
                 {"BITMAP_INDEX_DATA", StringBitmaps()}}),
      DraftPack({{"BITMAP_INDEX_META", "{bitmap_index_length: 2, bitmap_index_num_rows: 4}"},
                 {"BITMAP_INDEX_DATA", StringBitmaps()}})));
  index.type = "string";
  CHECK(index.Where(R"(colour == "b")") == Rows{0, 3});
  CHECK(index.Where(R"(size != "b")") == Rows{2});
  CHECK(index.Where("x is null") == Rows{1});
  CHECK_THAT(Message(index.Search({.where = "x is null or y is null"})),
             Catch::Contains("a pack holds one field"));
  CHECK_THAT(Message(index.Search({.text = "b"})),
             Catch::Contains("only a text pack has ranked search"));
}

TEST_CASE("Milvus's records may have any padding, and ties and zeros in any order", "[pack]") {
  const std::string records = Raw(-1.5, 4, -1, 0.0, 3, 77, -0.0, 0, -1, 0.0, 2, 5);
  const std::string meta = R"({"index_length":4,"is_nested":false,"num_rows":5})";
  MemoryIndex index(GENERATE_COPY(ShippedPack({{"index_data", records}}, meta),
                                  DraftPack({{"SORT_INDEX_META", meta}, {"index_data", records}})));
  // As integers, the two zeros would be out of order.
  CHECK(Message(index.Search({.type = "int64"})) == "this pack holds double values, not int64");
  CHECK_THAT(Message(index.Search({.type = "float"})), Catch::Contains("values, not float"));
  CHECK(index.Where("v == 0") == Rows{0, 2, 3});
  CHECK(index.Where("v != 0") == Rows{4});
  CHECK(index.Where("v is null") == Rows{1});
}

TEST_CASE("a type that only later records rule out is called wrong, not damage", "[pack]") {
  // The first records are in order as int8 too, until the value 128 turns negative.
  constexpr int32_t kRows = 6000;
  std::string records;
  for (int32_t row = 0; row < kRows; ++row) records += Raw(row / 40, row);
  MemoryIndex index(ShippedPack({{"index_data", records}},
                                Cat(R"({"index_length":)", kRows, R"(,"num_rows":)", kRows, "}")));
  CHECK_THAT(Message(index.Search({})),
             Catch::Contains("give one of int8, int16, int32, float as"));
  const StatusOr<SearchResult> found = index.Search({.where = "v > 3", .type = "int8"});
  CHECK(absl::IsInvalidArgument(found.status()));
  CHECK_THAT(Message(found), Catch::StartsWith("the `type` option is wrong") &&
                                 Catch::EndsWith("it may hold int16, int32, float"));
  CHECK(absl::IsInvalidArgument(RunOn(index.file, Verify(nullptr, "int8")).status()));
  index.type = "int16";
  CHECK(index.Where("v == 149").size() == 40);
}

TEST_CASE("packs that cannot be searched say why", "[pack]") {
  const auto message = [](const std::string& pack) {
    return Message(MemoryIndex(pack).Search({.type = "int8"}));
  };
  CHECK(message(ShippedPack({{"a", "x"}}, "{}")) ==
        "searching a pack that holds no known index is not supported");
  CHECK(message(ShippedPack({{"a", "x"}, {"a", "y"}}, "{}")) ==
        R"(damaged index: it has two entries "a")");
  const std::string encrypted = R"({"__edek__":"k","entries":[]})";
  CHECK(message(Cat(kPackMagic, encrypted, Raw(uint64_t{encrypted.size()}))) ==
        "the file is encrypted, and no key was given");
  CHECK(message(Ok(BuildPack(kStrings, "f"))) == "this pack holds string values, not int8");
}

TEST_CASE("a large pack is searched by ranges, in fewer round trips with its page index",
          "[pack]") {
  const auto [index, type, ours, foreign] =
      GENERATE(table<std::string, std::string, uint64_t, uint64_t>({
          {"sort", "int64", 2, 5},
          {"sort", "string", 3, 10},
          {"bitmap", "int64", 2, 3},
      }));
  CAPTURE(index, type);
  std::string ndjson;
  const uint32_t distinct = index == "sort" ? 299'993 : 97;
  for (uint64_t row = 0; row < 300'000; ++row)
    ndjson += Cat(R"({"f":)", 1'000'000 + row * 7919 % distinct, "}\n");
  const std::string pack = Ok(BuildPack(ndjson, "f", index, type));
  const uint32_t wanted = distinct / 4;
  const std::string_view quote = type == "string" ? "'" : "";
  const SearchRequest request = {.where = Cat("f == ", quote, 1'000'000 + wanted, quote)};

  const SearchResult fast = Ok(MemoryIndex(pack).Search(request));
  const SearchResult slow = Ok(MemoryIndex(WithoutHead(pack)).Search(request));
  CHECK(uint64_t{fast.hits.at(0).row} * 7919 % distinct == wanted);
  CHECK(RowsOf(slow) == RowsOf(fast));
  CHECK(fast.stats.round_trips == ours);
  CHECK(fast.stats.bytes < 64'000);
  CHECK(slow.stats.round_trips == foreign);
  CHECK(slow.stats.bytes < 400'000);
}

}  // namespace
}  // namespace packseek::test
