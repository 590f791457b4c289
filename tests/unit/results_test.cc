// Order, summaries and pruning against a plain scan; snippets, chosen fields and plans by example.

#include <cinttypes>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <set>

#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {
namespace {

// A row has any number of whole values in each field. Some are spelled as other types.
using SampleRow = std::map<std::string, std::vector<int>>;
const std::vector<std::string> kFields = {"few", "many", "rising", "half", "name", "tags"};

std::string Spelled(const std::string& field, int value) {
  if (field == "half") return Cat(value / 2.0);
  return field == "name" || field == "tags" ? Cat("\"v", 100'000 + value, "\"") : Cat(value);
}

struct SampleTable {
  explicit SampleTable(uint32_t size) : rows(size) {
    Random random(size);
    const auto below = [&](uint32_t n) { return static_cast<int>(random.Below(n)); };
    for (uint32_t i = 0; i < size; ++i) {
      SampleRow& row = rows[i] = {{"few", {below(3)}},
                                  {"rising", {static_cast<int>(i / 3)}},
                                  {"many", {below(1 << 30) - (1 << 29)}},
                                  {"half", {}},
                                  {"name", {}},
                                  {"tags", {}}};
      if (!random.OneIn(3)) row["half"] = {below(41) - 20};
      if (random.OneIn(20)) row["name"] = {below(900)};
      for (int n = below(4); n > 0; --n) row["tags"].push_back(below(below(30) + 1));
      ndjson += R"({"body":")";
      for (int n = 1 + below(below(30) + 1); n > 0; --n)
        ndjson += Cat("w", below(below(below(300) + 1) + 1), " ");
      ndjson += '"';
      for (const auto& [field, values] : row) {
        std::string list;
        for (const int value : values) list += Cat(list.empty() ? "" : ",", Spelled(field, value));
        if (!values.empty())
          ndjson += Cat(",\"", field, "\":", values.size() > 1 ? Cat("[", list, "]") : list);
      }
      ndjson += "}\n";
    }
    split = Ok(BuildSplit(ndjson, {{"body", "text"}}));
  }

  std::vector<SampleRow> rows;
  std::string ndjson;
  std::string split;
};

// Large enough for a sort to prefer the terms to the column.
const SampleTable& Large() {
  static const SampleTable sample(60'000);
  return sample;
}

Rows SortedByScan(const SampleTable& sample, Rows rows,
                  const std::vector<std::pair<std::string, bool>>& keys) {
  std::vector<std::vector<int64_t>> ranks(sample.rows.size());
  for (const uint32_t row : rows) {
    for (const auto& [field, descending] : keys) {
      int64_t& rank = ranks[row].emplace_back(INT64_MAX);
      for (const int value : sample.rows[row].at(field))
        rank = std::min<int64_t>(rank, descending ? -value : value);
    }
  }
  std::stable_sort(rows.begin(), rows.end(),
                   [&](uint32_t a, uint32_t b) { return ranks[a] < ranks[b]; });
  return rows;
}

std::string RandomFilter(Random& random) {
  const std::vector<std::string> filters = {
      "", "few == 1", "half > 9", "rising < 40", "name is not null", "many < 0"};
  return filters[random.Below(filters.size())];
}

TEST_CASE("hits come in the order of a plain sort", "[results]") {
  Random random(1);
  MemoryIndex matches(Large().split);
  for (int round = 0; round < 60; ++round) {
    SearchRequest request = {.where = RandomFilter(random),
                             .limit = 1 + random.Below(30),
                             .offset = random.Below(3) * 25};
    request.fields.emplace();
    std::vector<std::pair<std::string, bool>> keys;
    for (size_t n = 1 + random.Below(3); n > 0; --n) {
      keys.emplace_back(kFields[random.Below(kFields.size())], random.OneIn(2));
      request.sort.push_back(keys.back().first + (keys.back().second ? ":desc" : ""));
    }
    INFO(request.where << " by " << Catch::Detail::stringify(request.sort));
    SearchRequest unsorted = {.where = request.where, .limit = UINT64_MAX};
    unsorted.fields.emplace();
    Rows expected = SortedByScan(Large(), RowsOf(Ok(matches.Search(unsorted))), keys);
    expected.erase(expected.begin(), expected.begin() + static_cast<ptrdiff_t>(request.offset));
    expected.resize(request.limit);
    MemoryIndex cold(round % 4 == 0 ? WithoutHead(Large().split) : Large().split);
    CHECK(RowsOf(Ok(cold.Search(request))) == expected);
  }
}

TEST_CASE("the first rows of a large sort come from the terms, not the whole column", "[results]") {
  const SearchResult result =
      Ok(MemoryIndex(Large().split).Search({.limit = 3, .sort = {"many:desc"}}));
  CHECK(result.stats.round_trips <= 5);
  CHECK(result.stats.bytes < 120'000);
}

TEST_CASE("facets, metrics and histograms are those of a plain scan", "[results]") {
  const SampleTable sample(3000);
  MemoryIndex index(GENERATE(false, true) ? WithoutHead(sample.split) : sample.split);
  Random random(2);
  for (int round = 0; round < 60; ++round) {
    const std::string& field = kFields[round % kFields.size()];
    const bool is_number = field != "name" && field != "tags";
    const int width = field == "many" ? 1 << 25 : 3;
    SearchRequest request = {
        .where = RandomFilter(random), .limit = 0, .facets = {field}, .facet_limit = 7};
    if (is_number) request.metrics = {field};
    if (is_number) request.histograms[field] = Spelled(field, width);
    INFO(request.where << " by " << field);

    std::map<int, int> rows_by_value;
    std::map<int, uint64_t> buckets;
    std::vector<int> all;
    for (const uint32_t row : index.Where(request.where)) {
      const std::vector<int>& values = sample.rows[row].at(field);
      all.insert(all.end(), values.begin(), values.end());
      for (const int value : std::set(values.begin(), values.end())) ++rows_by_value[value];
      for (const int value : values)
        ++buckets[static_cast<int>(std::floor(1.0 * value / width)) * width];
    }
    std::vector<std::pair<int, int>> top;
    top.reserve(rows_by_value.size());
    for (const auto& [value, count] : rows_by_value) top.emplace_back(-count, value);
    std::sort(top.begin(), top.end());
    top.resize(std::min<size_t>(top.size(), 7));

    SearchResult result = Ok(index.Search(request));
    REQUIRE(result.facets[field].size() == top.size());
    for (size_t i = 0; i < top.size(); ++i) {
      CHECK(result.facets[field][i].value == Spelled(field, top[i].second));
      CHECK(static_cast<int>(result.facets[field][i].count) == -top[i].first);
    }
    if (!is_number) continue;
    const Metrics& metrics = result.metrics[field];
    const double sum = std::accumulate(all.begin(), all.end(), 0.0) / (field == "half" ? 2 : 1);
    CHECK(metrics.count == all.size());
    CHECK(metrics.min == Spelled(field, rows_by_value.begin()->first));
    CHECK(metrics.max == Spelled(field, rows_by_value.rbegin()->first));
    CHECK(std::stod(metrics.sum) == sum);
    CHECK(std::stod(metrics.avg) == sum / static_cast<double>(all.size()));
    REQUIRE(result.histograms[field].size() == buckets.size());
    auto bucket = buckets.begin();
    for (const Bucket& found : result.histograms[field]) {
      CHECK(found.from == Spelled(field, bucket->first));
      CHECK(found.count == bucket++->second);
    }
  }
}

TEST_CASE("summaries are exact at the edges", "[results]") {
  MemoryIndex index(
      Ok(BuildSplit(R"({"n":9223372036854775807,"x":0.3,"at":"2024-02-29T23:00:00Z","s":"a"})"
                    "\n"
                    R"({"n":9223372036854775806,"x":-0.1,"at":"1969-12-31T12:00:00Z"})")));
  const auto buckets = [&](const std::string& field, const std::string& width) {
    const StatusOr<SearchResult> result = index.Search({.histograms = {{field, width}}});
    std::string text = result.ok() ? "" : Message(result);
    SearchResult found = result.value_or(SearchResult());
    for (const Bucket& b : found.histograms[field]) text += Cat(b.from, "..", b.to, " ");
    std::erase(text, '"');
    return text;
  };
  CHECK(Ok(index.Search({.metrics = {"n"}})).metrics["n"].sum == "18446744073709551613");
  CHECK(Ok(index.Search({.where = "n < 0", .metrics = {"n"}})).metrics["n"].min == "null");
  CHECK(buckets("x", "0.1") == "-0.1..0 0.3..0.4 ");
  CHECK(buckets("at", "1mo") ==
        "1969-12-01T00:00:00Z..1970-01-01T00:00:00Z 2024-02-01T00:00:00Z..2024-03-01T00:00:00Z ");
  CHECK(buckets("at", "1w") ==
        "1969-12-29T00:00:00Z..1970-01-05T00:00:00Z 2024-02-26T00:00:00Z..2024-03-04T00:00:00Z ");
  CHECK_THAT(buckets("at", "5"), Catch::Contains("has type date, and this needs numbers"));
  CHECK_THAT(buckets("x", "0"), Catch::Contains("neither a positive number"));
  CHECK_THAT(Message(index.Search({.metrics = {"s"}})),
             Catch::StartsWith("metrics: field \"s\" has type keyword"));
  CHECK_THAT(Message(index.Search({.sort = {"nn:desc"}})),
             Catch::Contains(R"(sort: unknown field "nn"; did you mean "n"?)"));
}

TEST_CASE("without a count, the hits are the same", "[results]") {
  Random random(3);
  MemoryIndex index(GENERATE(false, true) ? WithoutHead(Large().split) : Large().split);
  const auto word = [&] { return Cat("w", random.Below(random.Below(random.Below(300) + 1) + 1)); };
  for (int round = 0; round < 120; ++round) {
    const std::vector<std::string> texts = {word(),
                                            Cat(word(), " ", word()),
                                            Cat(word(), " OR ", word(), "^3 OR ", word()),
                                            Cat("\"", word(), " ", word(), "\" OR few:1"),
                                            Cat(word(), " -", word(), " ", word(), " OR half:>3"),
                                            "tags:v100001",
                                            ""};
    SearchRequest request = {.text = texts[round % texts.size()],
                             .where = RandomFilter(random),
                             .limit = 1 + random.Below(20),
                             .offset = random.Below(3)};
    request.fields.emplace();
    INFO(request.text << " where " << request.where);
    SearchResult counted = Ok(index.Search(request));
    request.count = false;
    const SearchResult pruned = Ok(index.Search(request));
    CHECK_FALSE(pruned.has_count);
    counted.has_count = false;
    counted.stats = pruned.stats;
    CHECK(ToJson(pruned) == ToJson(counted));
  }
}

TEST_CASE("block maxima rule out most rows, and the plan says so", "[results]") {
  const SearchResult result = Ok(
      MemoryIndex(Large().split).Search({.text = "w0 OR w250", .count = false, .explain = true}));
  const Plan plan = result.plan.value_or(Plan());
  uint64_t tried = 0;
  REQUIRE(std::sscanf(plan.steps.at(0).c_str(), "ranked by block maxima, trying %" SCNu64,
                      &tried) == 1);  // NOLINT(cert-err34-c)
  CHECK(tried < Large().rows.size() / 10);
  CHECK_THAT(plan.steps.at(2), Catch::StartsWith(R"(    "body": "w0", in )"));

  uint64_t bytes = 0;
  for (const PlannedRead& read : plan.reads) bytes += read.bytes;
  CHECK(bytes == result.stats.bytes);
  CHECK(plan.reads.front().entry == "packseek.head");
  CHECK(plan.reads.back().round_trip == result.stats.round_trips);
  CHECK_THAT(plan.reads.back().entry, Catch::EndsWith(".store"));
}

TEST_CASE("a score can be one of the sort's keys", "[results]") {
  MemoryIndex index(Ok(BuildSplit(
      "{\"t\":\"a b\",\"n\":1}\n{\"t\":\"a\",\"n\":1}\n{\"t\":\"a\",\"n\":2}", {{"t", "text"}})));
  CHECK(RowsOf(Ok(index.Search({.text = "a", .sort = {"n", "_score"}}))) == Rows{1, 0, 2});
  CHECK(RowsOf(Ok(index.Search({.text = "a", .sort = {"_score", "n:desc"}}))) == Rows{2, 1, 0});
  CHECK(RowsOf(Ok(index.Search({.text = "a", .sort = {"t:desc"}}))) == Rows{0, 1, 2});
  CHECK(Ok(index.Search({.text = "a", .sort = {"_score:asc"}})).hits[0].score ==
        Ok(index.Search({.text = "a"})).hits[2].score);
  CHECK_FALSE(Ok(index.Search({.text = "a", .sort = {"n"}})).hits[0].score);
}

TEST_CASE("documents keep only the chosen members", "[results]") {
  MemoryIndex index(
      Ok(BuildSplit(R"({"a":1.50,"o":{"x":"}\"","y":2},"l":[{"x":1},{"y":2}],"p.q":3})")));
  const auto keep = [&](std::vector<std::string> fields) {
    return Ok(index.Search({.fields = std::move(fields)})).hits[0].doc;
  };
  CHECK(keep({"o.x", "a"}) == R"({"a":1.50,"o":{"x":"}\""}})");
  CHECK(keep({"o", "l.y", "p.q"}) == R"({"o":{"x":"}\"","y":2},"l":[{"y":2}],"p.q":3})");
  CHECK(keep({}).empty());
  CHECK_THAT(Message(index.Search({.fields = {{"b"}}})),
             Catch::StartsWith("fields: unknown field"));
}

TEST_CASE("a snippet is the richest stretch, with its matches as offsets", "[results]") {
  BuildOptions options = {.tokenizers = {{"t", "en_stem"}}};
  MemoryIndex index(Ok(BuildBytes(
      R"({"t":["no match","A fox. Then, much later on, 😀 <b>red</b> foxes ran past a red barn and out of sight"],"k":"key"})",
      options)));
  const auto marked = [&](const std::string& text, uint64_t length,
                          const std::string& field = "t") {
    Snippet snippet =
        Ok(index.Search({.text = text, .snippets = {field}, .snippet_length = length}))
            .hits.at(0)
            .snippets[field];
    for (auto span = snippet.highlights.rbegin(); span != snippet.highlights.rend(); ++span) {
      snippet.text.insert(span->second, "]").insert(span->first, "[");
    }
    return Cat(snippet.cut_before ? "~" : "", snippet.text, snippet.cut_after ? "~" : "");
  };
  CHECK(marked("fox red -k:x", 28) == "~[red]</b> [foxes] ran past a [red]~");
  CHECK(marked(R"("red barn")", 22) == "~past a [red barn] and~");
  CHECK(marked("sig*", 14) == "~out of [sight]");
  CHECK(marked("k:key", 150) == "no match");
  CHECK(marked("k:key", 150, "k") == "[key]");
  CHECK_THAT(ToJson(Ok(index.Search({.text = "b", .snippets = {"t"}}))),
             Catch::Contains(R"("highlights":[[32,33],[39,40]])"));
}

}  // namespace
}  // namespace packseek::test
