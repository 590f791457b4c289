// tests/samples holds a small file of each version of our formats. They must open for ever, so they
// are never rewritten: a new version gets a new folder.

#include "format/milvus/container/encrypted.h"
#include "index/listing.h"
#include "support/memory_index.h"

namespace packseek::test {
namespace {

std::string Sample(const std::string& name) {
  std::string file = ReadFile(PACKSEEK_SAMPLES "/" + name);
  // Only a head that is understood passes.
  CHECK(Ok(RunOn(file, Verify())).has_head);
  return file;
}

TEST_CASE("a split of version 1 opens whole", "[samples]") {
  MemoryIndex index(Sample("v1/rows.split"));
  std::string documents;
  for (const Hit& hit : Ok(index.Search({})).hits) documents += hit.doc + "\n";
  CHECK(documents == ReadFile(PACKSEEK_SAMPLES "/rows.ndjson"));
  CHECK(index.Where(R"(tags is null or seen > "2024-05-01T08:00:00.1Z")") == Rows{1, 3});
  CHECK(index.Where(R"(id >= 2 and price < 3 and place.city == "Oslo")") == Rows{2});
  const SearchResult ranked = Ok(index.Search({.text = "\"red fox\" OR owl"}));
  CHECK(RowsOf(ranked) == Rows{2, 0});
}

TEST_CASE("a split of version 1 with a dictionary of several blocks opens", "[samples]") {
  MemoryIndex index(Sample("v1/blocks.split"));
  CHECK(index.Where("1 < n < 4 or n == 2499") == Rows{0, 2496, 2497});
}

TEST_CASE("encrypted files of version 1 open, by their envelope and by their directory",
          "[samples]") {
  MemoryIndex index(
      ReadFile(Cat(PACKSEEK_SAMPLES "/v1/", GENERATE("encrypted.split", "encrypted.v3"))));
  index.keys = TestKey('0');
  CHECK(Envelope::Parse(index.file.substr(kPackMagic.size())));
  CHECK(index.Where("price > 2") == Rows{2, 3});
  CHECK(RunOn(index.file, Verify(index.keys.get())).ok());
}

TEST_CASE("packs of version 1 open", "[samples]") {
  CHECK(MemoryIndex(Sample("v1/numeric-sort.v3")).Where("price > 2 or price is null") ==
        Rows{1, 2, 3});
  CHECK(MemoryIndex(Sample("v1/string-sort.v3")).Where(R"(name like "%o%")") == Rows{0, 2});
  CHECK(MemoryIndex(Sample("v1/bitmap.v3")).Where(R"(tags != "wild")") == Rows{1});
  CHECK(MemoryIndex(Sample("v1/paged-bitmap.v3")).Where("n in [3, 4099]") == Rows{3, 4099});
  CHECK(MemoryIndex(Sample("v1/marisa.v3")).Where(R"(name > "fox")") == Rows{2, 3});
  CHECK(MemoryIndex(Sample("v1/inverted.v3")).Where("array_length(tags) == 1 or tags is null") ==
        Rows{2, 3});
  CHECK(MemoryIndex(Sample("v1/ngram.v3")).Where(R"(name like "%lan%" or name == "cat")") ==
        Rows{1, 3});
  CHECK(MemoryIndex(Sample("v1/text.v3")).Where(R"(phrase_match(note, "red foxes"))") == Rows{0});
  CHECK(MemoryIndex(Sample("v1/json.v3")).Where(R"(place["city"] == "Oslo")") == Rows{2});
  CHECK(MemoryIndex(Sample("v1/path.v3")).Where(R"(not exists place["city"])") == Rows{0, 1, 3});
}

TEST_CASE("a split of version 1 with packs and a JSON field opens", "[samples]") {
  MemoryIndex index(Sample("v1/packs.split"));
  CHECK(index.Where("st_within(at, 'POLYGON((0 0, 9 0, 0 9, 0 0))')") == Rows{0, 1});
  CHECK(index.Where("name like '%bou%' and more['n'] == 1") == Rows{0});
  CHECK(Ok(index.Search({.offset = 2})).hits.at(0).doc == R"({"name":"pier","at":null})");
}

}  // namespace
}  // namespace packseek::test
