// What a search of a split reads. The counts include opening it.

#include "base/codec/coding.h"
#include "index/open.h"
#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {
namespace {

constexpr uint32_t kRows = 400'000;

// Log lines: `id` ascends, `user` has many values and `level` few, and "the" is everywhere.
const std::string& LargeSplit() {
  static const std::string split = [] {
    Random random(1);
    std::string ndjson;
    for (uint32_t row = 0; row < kRows; ++row) {
      std::string message = row % 80'000 == 9 ? "the needle" : "the";
      for (uint32_t words = random.Below(12); words > 0; --words) {
        message += random.OneIn(2) ? " the" : Cat(" w", random.Skewed(5000));
      }
      const uint32_t user = row == 123'456 ? 100'000 : random.Below(100'000);
      const uint32_t size = random.Below(1000);
      ndjson += Cat(R"({"id":)", row, R"(,"user":"u)", user, R"(","size":)", size, R"(,"level":")",
                    random.Pick({"debug", "info", "warn"}), R"(","message":")", message, "\"}\n");
    }
    return Ok(BuildSplit(ndjson));
  }();
  return split;
}

TEST_CASE("a cold search reads little, in few round trips", "[split]") {
  const auto [why, request, round_trips,
              most_bytes] = GENERATE(table<std::string, SearchRequest, uint64_t, uint64_t>({
      {"a small dictionary is in the head", {.where = R"(level == "warn")", .limit = 0}, 1, 33'000},
      {"a count is one dictionary block", {.where = R"(user == "u77")", .limit = 0}, 2, 46'000},
      {"so is that of a negation", {.where = R"(user != "u77")", .limit = 0}, 2, 46'000},
      {"a wide range needs only its ends",
       {.where = R"("u2" <= user < "u8")", .limit = 0},
       2,
       56'000},
      {"few postings come with their dictionary", {.where = R"(user == "u77")"}, 3, 80'000},
      {"a sorted field needs no postings", {.where = "id >= 250000"}, 3, 46'000},
      {"the first rows come from the column", {.where = "size > 500"}, 3, 56'000},
      {"a few rows are checked in the column",
       {.where = R"(user == "u100000" and size < 600)"},
       4,
       77'000},
      {"nearly all rows are found by the rest",
       {.where = R"(size > 3 and id < 300000)", .limit = 0},
       2,
       56'000},
      {"a rare word has norms of its own", {.text = "needle"}, 4, 76'000},
      {"positions of a common word are read in part", {.text = "\"the needle\""}, 5, 340'000},
  }));
  const SearchResult result = Ok(MemoryIndex(LargeSplit()).Search(request));
  CAPTURE(why);
  CHECK(result.stats.round_trips == round_trips);
  CHECK(result.stats.bytes <= most_bytes);
}

TEST_CASE("a repeated search reads nothing", "[split]") {
  MemoryIndex index(LargeSplit());
  const SearchRequest request = {.text = "needle", .where = "size < 900"};
  const SearchResult first = Ok(index.Search(request));
  const SearchResult second = Ok(index.Search(request));
  CHECK(RowsOf(second) == RowsOf(first));
  CHECK(second.stats.requests == 0);
}

TEST_CASE("our split opens without being told its size, and another asks for it", "[split]") {
  for (const bool has_head : {true, false}) {
    MemoryIndex index(has_head ? LargeSplit() : WithoutHead(LargeSplit()));
    int size_requests = 0;
    index.tamper = [&](Request& request) {
      if (request.range.empty()) {
        ++size_requests;
      } else {
        request.file_size.reset();
      }
    };
    CHECK(index.Text("needle") == Rows{9, 80'009, 160'009, 240'009, 320'009});
    CHECK(size_requests == (has_head ? 0 : 1));
  }
}

TEST_CASE("a split without our head is still searched by ranges", "[split]") {
  const SearchResult result =
      Ok(MemoryIndex(WithoutHead(LargeSplit())).Search({.where = R"(user == "u100000")"}));
  CHECK(RowsOf(result) == Rows{123'456});
  CHECK(result.stats.round_trips == 5);
  CHECK(result.stats.bytes < 120'000);
}

TEST_CASE("a split may end with the trailer of Quickwit's later versions", "[split]") {
  const std::string split = WithoutHead(Ok(BuildSplit("{\"n\":1}\n{\"n\":2}")));
  const auto with_trailer = [&](uint32_t version) {
    std::string file = split;
    PutU64(file, Ok(RunOn(split, OpenByFooter(nullptr))).footer_start);
    PutU32(file, version);
    return MemoryIndex(file + "QWFT");
  };
  CHECK(with_trailer(1).Where("n == 2") == Rows{1});
  CHECK(Message(with_trailer(2).Search({})) == "a split's trailer of version 2 is not supported");
}

TEST_CASE("a table with many fields opens, though its head passes the first read", "[split]") {
  Random random(2);
  std::string ndjson;
  for (int row = 0; row < 20; ++row) {
    for (int field = 0; field < 1500; ++field)
      ndjson += Cat(field == 0 ? "{" : ",", "\"f", field, "\":", row * 1000 + random.Below(1000));
    ndjson += "}\n";
  }
  CHECK(MemoryIndex(Ok(BuildSplit(ndjson))).Where("f1499 >= 18000 and f3 < 19000") == Rows{18});
}

}  // namespace
}  // namespace packseek::test
