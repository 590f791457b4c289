// A damaged or replaced file gives the right answer or an error, and never a wrong answer.

#include <array>

#include "index/listing.h"
#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {
namespace {

std::string Input(uint32_t rows, uint64_t seed = 1) {
  Random random(seed);
  std::string ndjson;
  for (uint32_t row = 0; row < rows; ++row) {
    const uint32_t word = random.Below(rows);
    ndjson +=
        Cat(R"({"n":)", row % 7 == 0 ? "null" : Cat(random.Below(rows)), R"(,"t":"the red fox no )",
            word, R"(","g":"POINT()", word % 100, " ", row % 80, ")\"}\n");
  }
  return ndjson;
}

constexpr std::array<const char*, 9> kKinds = {"split",    "sort",  "strings", "bitmap", "marisa",
                                               "inverted", "ngram", "text",    "rtree"};

struct Subject {
  std::string file;
  SearchRequest request;
};

Subject Make(const std::string& kind, uint32_t rows, char build = '0') {
  const std::string filter = Cat("n < ", rows / 20, " or n is null");
  BuildOptions options = {.field = "n", .index = kind};
  SearchRequest request = {.where = filter};
  if (kind == "split") {
    options = {};
    request.text = "\"red fox\"";
  } else if (kind == "strings" || kind == "marisa" || kind == "ngram") {
    options = {.field = "t", .index = kind == "strings" ? "sort" : kind};
    request.where = "t like \"%fox no 1%\"";
  } else if (kind == "text") {
    options.field = "t";
    request = {.where = "phrase_match(t, 'red fox')", .type = "text"};
  } else if (kind == "rtree") {
    options.field = "g";
    request.where = "st_within(g, 'POLYGON((0 0, 90 0, 0 90, 0 0))')";
  }
  options.identity.assign(32, build);
  return {Ok(BuildBytes(Input(rows, build), options)), request};
}

// Empty for an error.
std::string Answer(MemoryIndex& index, const SearchRequest& request) {
  StatusOr<SearchResult> result = index.Search(request);
  if (!result.ok()) return "";
  result->stats = {};
  return ToJson(*result);
}

std::string Answer(const std::string& file, const SearchRequest& request) {
  MemoryIndex index(file);
  return Answer(index, request);
}

TEST_CASE("every truncation is an error, and no changed byte alters the answer", "[damage]") {
  const Subject subject = Make(GENERATE(from_range(kKinds)), 140);
  const std::string expected = Answer(subject.file, subject.request);
  REQUIRE_FALSE(expected.empty());
  for (size_t i = 0; i < subject.file.size(); ++i) {
    CAPTURE(i);
    REQUIRE(Answer(subject.file.substr(0, i), subject.request).empty());
    std::string changed = subject.file;
    changed[i] = static_cast<char>(changed[i] ^ 1 << i % 8);
    const std::string answer = Answer(changed, subject.request);
    REQUIRE((answer.empty() || answer == expected));
  }
}

TEST_CASE("verify finds every truncation and every changed byte", "[damage]") {
  const std::string file = Make(GENERATE("split", "sort", "inverted"), 60).file;
  REQUIRE(RunOn(file, Verify()).ok());
  for (size_t i = 0; i < file.size(); ++i) {
    CAPTURE(file.size(), i);
    REQUIRE_FALSE(RunOn(file.substr(0, i), Verify()).ok());
    for (const int bits : {1 << i % 8, 0x20}) {
      std::string changed = file;
      changed[i] = static_cast<char>(changed[i] ^ bits);
      REQUIRE_FALSE(RunOn(changed, Verify()).ok());
    }
  }
}

TEST_CASE("files without checksums may mislead, but never crash", "[damage]") {
  const Subject subject = Make(GENERATE(from_range(kKinds)), 300);
  const std::string file = WithoutHead(subject.file);
  Random random(2);
  int errors = 0;
  for (int round = 0; round < 4000; ++round) {
    std::string changed = file;
    for (int n = 0; n < 3; ++n) {
      const size_t at = random.Below(file.size());
      changed[at] = static_cast<char>(random.Pick({0U, 0xFFU, random.Below(256)}));
    }
    errors += Answer(changed, subject.request).empty() ? 1 : 0;
  }
  CHECK(errors > 100);
}

// Deletes, repeats or replaces a few bytes.
std::string Mangled(std::string text, Random& random) {
  for (uint32_t edits = 1 + random.Below(3); edits > 0 && !text.empty(); --edits) {
    const size_t at = random.Below(text.size());
    const std::string other =
        random.OneIn(4) ? random.Bytes(1) : text.substr(random.Below(text.size()), random.Below(6));
    text.replace(at, random.Below(4), other);
  }
  return text;
}

TEST_CASE("mangled input gives an index that verifies, or an error", "[damage]") {
  const std::string input = GENERATE(
      "Title\r\na;\"b\";;a\r\n1.234,5;\"x\"\"\n\";13/01/2024 2:30 PM;Yes\r\n7;\xE9;May 1, "
      "2024;no\r\n",
      "[\n{\"a\": [1, {\"b\": \"\\u00e9]\"}],\n\"c\": 1e3},\n{\"a\": null}]",
      R"({"type":"FeatureCollection","features":[{"type":"Feature","id":1,"properties":{"a":1},"geometry":{"type":"Polygon","coordinates":[[[0,0],[2,0],[0,2],[0,0]]]}}]})");
  Random random(3);
  int built = 0;
  for (int round = 0; round < 600; ++round) {
    const std::string mangled = Mangled(input, random);
    CAPTURE(mangled);
    const StatusOr<std::string> split =
        BuildBytes(mangled, {.skip_bad = random.OneIn(2)}, 1 + random.Below(200));
    REQUIRE((split.ok() ? RunOn(*split, Verify()).ok() : absl::IsOutOfRange(split.status())));
    built += split.ok() ? 1 : 0;
  }
  CHECK(built > 10);
}

TEST_CASE("a mangled query is answered or refused", "[damage]") {
  MemoryIndex index(Ok(BuildSplit(Input(50), {{"g", "geometry"}})));
  const std::string query = GENERATE(
      R"x(not (n * 2 % 7 in [1, -0x2] or 1 < n ** 2 / 3 << 1 <= 9e9) and t =~ "(?i)f[^a-c]{1,2}\\b")x",
      R"x(st_crosses(g, "MULTIPOLYGON(((0 0,9 0,0 9,0 0),(1 1,2 1,1 2,1 1)))") or phrase_match(t, 'red fox', 2))x",
      R"x(exists n["a"][0] or json_contains_all(t, [1, "a", [2]]) or n + interval "P1DT2H" > iso "2024-01-01")x",
      R"x(t:("red fo"* OR fxo~1)^2 -n:[1 TO 5} AND t:/f(o|a)+x/ t:IN [a b] "the fox"~2 f?x*)x");
  Random random(4);
  int refused = 0;
  for (int round = 0; round < 3000; ++round) {
    SearchRequest request;
    (query.starts_with("t:") ? request.text : request.where) = Mangled(query, random);
    CAPTURE(request.text, request.where);
    const Status status = index.Search(request).status();
    REQUIRE((status.ok() || absl::IsInvalidArgument(status) || absl::IsUnimplemented(status)));
    refused += status.ok() ? 0 : 1;
  }
  CHECK(refused > 100);
}

TEST_CASE("a query of any length up to the limit is answered", "[damage]") {
  MemoryIndex index(Ok(BuildSplit(Input(50))));
  std::string list = "n in [0";
  for (int i = 1; i < 200'000; ++i) list += Cat(",", i);
  CHECK(index.Where(list + "]") == index.Where("n >= 0"));
  CHECK(Message(index.Search({.text = std::string((1 << 20) + 1, 'a')})) ==
        "`text` is longer than 1 MiB");
  CHECK(Message(index.Search({.where = std::string((16 << 20) + 1, '(')})) ==
        "`where` is longer than 16 MiB");
}

TEST_CASE("a bad reply fails one search, and not the next", "[damage]") {
  const Subject subject = Make(GENERATE("split", "sort", "strings", "bitmap"), 30'000);
  const bool cuts_short = GENERATE(false, true);
  const std::string expected = Answer(subject.file, subject.request);
  const uint64_t requests = Ok(MemoryIndex(subject.file).Search(subject.request)).stats.requests;
  REQUIRE(requests > 1);
  for (uint64_t bad = 1; bad < requests; ++bad) {
    MemoryIndex index(subject.file);
    uint64_t seen = 0;
    index.tamper = [&](Request& request) {
      if (seen++ != bad) return;
      request.bytes =
          cuts_short ? request.bytes.substr(1) : Random(bad).Bytes(request.bytes.size());
    };
    CAPTURE(bad, cuts_short);
    CHECK(absl::IsDataLoss(index.Search(subject.request).status()));
    CHECK(Answer(index, subject.request) == expected);
  }
}

TEST_CASE("bytes of another build are refused, even when the host tells no size", "[damage]") {
  const std::string kind = GENERATE("split", "sort", "strings", "bitmap");
  const Subject subject = Make(kind, 30'000);
  MemoryIndex index(subject.file);
  index.tamper = [](Request& request) { request.file_size.reset(); };
  CHECK(Ok(index.Search({.limit = 0})).count == 30'000);
  index.file = Make(kind, 30'000, '1').file;
  CHECK_THAT(Message(index.Search(subject.request)), Catch::Contains("replaced"));
}

TEST_CASE("files that are no index say what they are", "[damage]") {
  const auto message = [](const std::string& file) {
    return Message(MemoryIndex(file).Search({}));
  };
  CHECK(message("") == "not an index: the file is empty");
  CHECK(message("<!DOCTYPE html><p>Not found") ==
        "not an index: it is an HTML or XML page; check the address");
  for (const std::string& file :
       {std::string("x"), Input(5000), Random(3).Bytes(100'000), std::string(500, '\0')}) {
    CHECK_THAT(
        message(file),
        Catch::StartsWith("not an index: it neither starts like a V3 pack nor ends like a split"));
  }
  const std::string split = Make("split", 5000).file;
  CHECK(message(split.substr(0, 50'000)) ==
        Cat("damaged index: it has 50000 bytes but was written with ", split.size(),
            ": it is truncated"));
  CHECK_THAT(message(WithoutHead(Make("sort", 100).file).substr(0, 900)),
             Catch::Contains("it may be truncated"));
}

}  // namespace
}  // namespace packseek::test
