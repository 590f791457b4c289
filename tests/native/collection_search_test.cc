// A collection answers as one split of its rows does.

#include "collection/maintain/compaction.h"
#include "collection/read/selector.h"
#include "native/memory_collection.h"
#include "support/random_documents.h"

namespace packseek::test {
namespace {

// Without what says where a hit lies.
std::string Comparable(StatusOr<SearchResult> result) {
  if (!result.ok()) return Message(result);
  result->stats = {};
  for (Hit& hit : result->hits) {
    hit.row = 0;
    hit.split.clear();
  }
  return ToJson(*result);
}

void CheckFiltersByScan(Client& client, Random& random, const Documents& documents,
                        const std::vector<bool>& is_deleted) {
  for (int i = 0; i < 150; ++i) {
    const RandomFilter filter = MakeFilter(random, documents, "nmxstaju", i % 3);
    std::string expected;
    for (const uint32_t row : filter.Scan(documents.size())) {
      if (!is_deleted[row]) expected += documents[row].dump() + "\n";
    }
    CAPTURE(filter.text);
    REQUIRE(client.Documents(filter.text) == expected);
  }
}

void CheckAgainstOneSplit(Client& client, const BuildOptions& options) {
  MemoryIndex split(Ok(BuildBytes(client.Documents(), options)));
  std::vector<SearchRequest> requests = {
      {.limit = 7, .offset = 150},
      {.limit = 0},
      {.where = "n > 0", .limit = 30, .sort = {"s:desc", "x"}, .facets = {"s", "a", "j.u", "ip"}},
      {.text = "at:[2024-05-03T00:00:00Z TO 2024-05-04T00:00:01Z}", .metrics = {"n"}},
      {.text = "key:k17 OR ip:10.0.0.3", .limit = 50},
      {.where = "key like 'k1%' and at > '2024-05-02T00:00:00.25Z'", .histograms = {{"at", "1d"}}},
      {.where = "late is null or late == 'b'", .limit = 0},
      {.where = "id < 0 and nmae == 1"},
      {.where = "id < 0 and n == 'one'"}};
  for (const char* text :
       {"w1", "w2 OR w13 OR wé", "\"w0 w1\"~2", "w3 -w0 w1*", "prose:w5^2 OR late:a"}) {
    requests.push_back({.text = text, .limit = 20, .snippets = {"prose"}});
    requests.push_back({.text = text, .where = "id > 500", .count = false});
  }
  for (const SearchRequest& request : requests) {
    CAPTURE(request.text, request.where);
    CHECK(Comparable(client.Search(request)) == Comparable(split.Search(request)));
  }
}

TEST_CASE("fragments, deletes and merges change no answer", "[collection]") {
  const bool has_pack = GENERATE(false, true);
  const std::shared_ptr<const KeyProvider> keys = has_pack ? TestKey('1') : nullptr;
  Objects objects;
  MemoryStore store(objects);
  Client client(store, 0, keys.get());
  BatchOptions options = {
      {{{"j", "json"}, {"t", "text"}, {"prose", "text"}, {"x", "float"}, {"ip", "ip"}}}};
  if (has_pack) options.build.indexes = {{"s", "ngram"}, {"g", "rtree"}};

  Random random(has_pack ? 1 : 2);
  Documents documents = MakeDocuments(random, 900);
  std::string batch;
  for (uint32_t row = 0; row < documents.size(); ++row) {
    nlohmann::json& document = documents[row];
    std::string prose = row == 700 ? "we\u0301" : "w0";
    for (uint32_t n = random.Below(12); n > 0; --n)
      prose += Cat(" w", random.Below(1 + random.Below(30)));
    document.update({{"id", row},
                     {"key", Cat("k", row / 9)},
                     {"prose", prose},
                     {"ip", Cat("10.0.0.", row % 7)},
                     {"at", Cat("2024-05-0", 1 + row / 200, "T00:00:0", row % 3, ".", row % 9 + 1,
                                "00000001Z")}});
    if (row > 300)
      document["late"] = row < 600 ? nlohmann::json() : nlohmann::json(row % 2 == 0 ? "a" : "b");
    batch += document.dump() + "\n";
    if (row + 1 == documents.size() || (row > 60 && random.OneIn(70)))
      Ok(client.Add(std::exchange(batch, ""), options));
  }
  REQUIRE(client.Fragments().size() > 8);
  std::vector<bool> is_deleted(documents.size());
  CheckFiltersByScan(client, random, documents, is_deleted);
  CheckAgainstOneSplit(client, options.build);

  for (int i = 0; i < 6; ++i) {
    const RandomFilter filter = MakeFilter(random, documents, "nsa", 1);
    uint64_t count = 0;
    for (const uint32_t row : filter.Scan(documents.size())) {
      if (row % 6 != static_cast<uint32_t>(i)) continue;
      count += is_deleted[row] ? 0 : 1;
      is_deleted[row] = true;
    }
    CHECK(Ok(client.Delete(Cat("(", filter.text, ") and id % 6 == ", i))).commit.rows_deleted ==
          count);
  }
  CheckFiltersByScan(client, random, documents, is_deleted);

  const Compacted compacted = Ok(Compact(client.Fresh(), /*is_full=*/false));
  CHECK(compacted.rows_dropped ==
        static_cast<uint64_t>(std::count(is_deleted.begin(), is_deleted.end(), true)));
  REQUIRE(client.Fragments().size() == 1);
  CheckFiltersByScan(client, random, documents, is_deleted);
  CheckAgainstOneSplit(client, options.build);
}

TEST_CASE("a search reads only the splits whose bounds and labels allow a match", "[collection]") {
  Objects objects;
  MemoryStore store(objects);
  Client client(store);
  const std::string start(40, 'x');
  for (int i = 0; i < 6; ++i) {
    Ok(client.Add(
        Cat(R"({"n":)", 10 * i, R"(,"s":"s)", i, R"(","long":")", start, i, "\"",
            i == 5 ? R"(,"rare":1)" : "", "}\n", R"({"n":)", 10 * i + 5, "}"),
        {.tenant = i < 2 ? "a" : "b", .labels = {{"env", i % 2 == 0 ? "prod-eu" : "test"}}}));
  }
  const auto read = [&](const SearchRequest& request) {
    store.names_read.clear();
    const uint64_t count = Ok(client.Search(request)).count;
    return std::pair<uint64_t, int>(
        count, std::count_if(store.names_read.begin(), store.names_read.end(),
                             [](const std::string& name) { return name.ends_with(".split"); }));
  };
  using Cost = std::pair<uint64_t, int>;
  CHECK(read({.where = "15 <= n <= 20"}) == Cost(2, 2));
  CHECK(read({.where = "15 < n < 20"}) == Cost(0, 0));
  CHECK(read({.where = "n in [0, 12, 55] or s like 's2%'"}) == Cost(3, 4));
  CHECK(read({.where = "rare > 0"}) == Cost(1, 1));
  CHECK(read({.where = "not n == 0"}) == Cost(11, 6));
  CHECK(read({.where = Cat("long == '", start, "3'")}) == Cost(1, 6));
  CHECK(read({.text = "s:s4", .sort = {"n"}}) == Cost(1, 1));
  CHECK(read({.limit = 3}) == Cost(12, 2));
  CHECK(read({.limit = 0}) == Cost(12, 0));
  CHECK(read({.where = "n >= 0", .select = R"({tenant="b", env=~"prod.*"})"}) == Cost(4, 2));
  CHECK(read({.limit = 0, .select = R"(env!~`p.*`,none="")"}) == Cost(6, 0));
}

// Rows of up to `longest` words, of which low numbers are common.
std::string ProseRows(Random& random, uint32_t count, uint32_t longest) {
  std::string ndjson;
  for (uint32_t row = 0; row < count; ++row) {
    ndjson += R"({"t":"start)";
    for (uint32_t n = random.Below(longest); n > 0; --n) ndjson += Cat(" w", random.Skewed(200));
    ndjson += "\"}\n";
  }
  return ndjson;
}

// Each hit's place and score are those that scoring and sorting all matches gives. Returns how many
// rows pruning had to try.
uint64_t CheckPruning(Client& client, const std::string& text) {
  CAPTURE(text);
  // One key alone would be taken for no sort.
  const SearchResult sorted = Ok(client.Search({.text = text, .sort = {"_score", "_score"}}));
  const SearchResult pruned = Ok(client.Search({.text = text, .count = false, .explain = true}));
  for (const SearchResult& result : {pruned, Ok(client.Search({.text = text}))}) {
    REQUIRE(result.hits.size() == sorted.hits.size());
    for (size_t i = 0; i < sorted.hits.size(); ++i)
      REQUIRE(ToJson(result.hits[i]) == ToJson(sorted.hits[i]));
  }
  constexpr std::string_view kTrying = "trying ";
  uint64_t tried = 0;
  for (const std::string& step : pruned.plan.value_or(Plan()).steps) {
    const size_t at = step.find(kTrying);
    if (at != std::string::npos) tried += std::stoull(step.substr(at + kTrying.size()));
  }
  return tried;
}

TEST_CASE("block maxima prune the fragments of a collection, and lose no hit", "[collection]") {
  constexpr uint32_t kRows = 40'000;
  Objects objects;
  MemoryStore store(objects);
  Client client(store);
  const BatchOptions options = {{{{"t", "text"}}}};
  Random random(5);
  Ok(client.Add(ProseRows(random, kRows, 16), options));
  const uint64_t alone = CheckPruning(client, "w0");
  CHECK(alone > 0);
  CHECK(alone < kRows / 4);

  Ok(client.Add(ProseRows(random, 1, 16), options));
  CHECK(CheckPruning(client, "w0") < 2 * alone);

  // One fragment's rows are now shorter than the average, and one's far longer.
  Ok(client.Add(ProseRows(random, 3000, 200), options));
  for (const char* text : {"w0", "w3", "w40", "w0 OR w1", "w1 AND w2", "\"w0 w1\"", "w2^3 OR w9"})
    CHECK(CheckPruning(client, text) > 0);
}

TEST_CASE("a long list finds its rows in all fragments", "[collection]") {
  Objects objects;
  MemoryStore store(objects);
  Client client(store);
  for (uint32_t fragment = 0; fragment < 4; ++fragment) {
    std::string ndjson;
    for (uint32_t n = fragment; n < 8000; n += 4)
      ndjson += Cat(R"({"n":)", n, R"(,"s":"k)", n, "\"}\n");
    Ok(client.Add(ndjson));
  }
  std::string numbers;
  std::string strings;
  for (uint32_t n = 0; n < 15'000; n += 3) {
    numbers += Cat(n, ",");
    strings += Cat("'k", n, "',");
  }
  CHECK(Ok(client.Search({.where = Cat("n in [", numbers, "]")})).count == 2667);
  CHECK(Ok(client.Search({.where = Cat("s not in [", strings, "]")})).count == 8000 - 2667);
}

TEST_CASE("a wrong selector is refused with its place", "[collection]") {
  CHECK(Message(Selector::Parse("{a=b}")) ==
        "select, position 4: expected a string in double quotes, or in backticks");
  CHECK(Message(Selector::Parse(R"({a="b")")) == "select, position 7: expected a comma or }");
  CHECK(Message(Selector::Parse(R"({a<"b"})")) == "select, position 3: expected =, !=, =~ or !~");
  CHECK(Message(Selector::Parse("{")) == "select, position 2: expected the name of a label");
  CHECK(Message(Selector::Parse(R"(a="b" c)")) == "select, position 7: expected the end");
  CHECK_THAT(Message(Selector::Parse(R"(a=~"(")")), Catch::StartsWith("select, position 4: "));
}

}  // namespace
}  // namespace packseek::test
