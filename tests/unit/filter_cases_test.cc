// Small filters that similar systems answer wrongly, on every kind of index that can hold them.

#include "base/json.h"
#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {
namespace {

std::string Ndjson(const std::vector<std::string>& values) {
  std::string ndjson;
  for (const std::string& value : values) ndjson += Cat(R"({"f":)", value, "}\n");
  return ndjson;
}

struct Case {
  std::vector<std::string> values;
  std::string type;
  std::string filter;
  Rows rows;
};

TEST_CASE("one field's filters give the same rows on splits and packs", "[query]") {
  const std::string long_word = '"' + std::string(300, 'w') + '"';
  const std::string huge_word = '"' + std::string(70'000, 'w') + '"';
  const Case tried = GENERATE_COPY(values<Case>({
      {{"null"}, "int64", "not (not (f is null))", {0}},
      {{"null", "4", "9"}, "int64", "f in [4, 9] or f != 4", {1, 2}},
      {{"null", "4", "9"}, "int16", "f not in []", {1, 2}},
      {{R"("7_up")", R"("77up")"}, "string", R"(f like "7\\_%")", {0}},
      {{R"("p")", R"("q")", R"("r")"}, "string", R"(f != "p")", {1, 2}},
      {{R"("p")", R"("q")", R"("r")"}, "string", R"(f > "q")", {2}},
      {{R"("")", R"("\u0000")", "null"}, "string", R"(f == "")", {0}},
      {{R"("é")", R"("ee")"}, "string", R"(f like "_")", {0}},
      {{"1", "44"}, "int8", "f in [257]", {}},
      {{"1", "44"}, "int8", "f > 200", {}},
      {{"1", "44"}, "int8", "f < 200", {0, 1}},
      {{R"("harbour")"}, "string", R"(f == "harbour" and f like "%rb%")", {0}},
      {{"-1e-90", "0", "-0.0"}, "double", "f < 0", {0}},
      {{"-1e-90", "0", "-0.0"}, "double", "f == 0", {1, 2}},
      {{"0.3", "0.4"}, "float", "f == 0.3", {0}},
      {{"[0.3]", "[0.1, 0.2]"}, "float", "array_contains(f, 0.3)", {0}},
      {{"null", "[]"}, "int64", "array_contains_all(f, [])", {1}},
      {{"null", "[]", "[1, 9]"}, "int32", "f > 5 and f < 3", {2}},
      {{"null", "[]", "[1, 9]"}, "int32", "not (3 < f < 5)", {1, 2}},
      {{"9007199254740992", "9007199254740993"}, "int64", "f == 9007199254740993", {1}},
      {{"-9223372036854775808", "9223372036854775807"},
       "int64",
       "f > -9223372036854775809",
       {0, 1}},
      {{"-9223372036854775808", "9223372036854775807"}, "int64", "f >= 9223372036854775807", {1}},
      {{long_word, R"("w")"}, "string", "f == " + long_word, {0}},
      {{huge_word, R"("w")"}, "string", "f == " + huge_word, {0}},
      {{R"("2024-05-01T00:00:00.000001Z")"},
       "timestamptz",
       R"(f >= "2024-05-01T00:00:00.000001001Z")",
       {}},
      {{R"("1969-12-31T23:59:59.5Z")"}, "timestamptz", R"(f < "1970-01-01")", {0}},
  }));
  const std::string ndjson = Ndjson(tried.values);
  CAPTURE(ndjson.substr(0, 200));
  CHECK(MemoryIndex(Ok(BuildSplit(ndjson))).Where(tried.filter) == tried.rows);
  for (const std::string index : {"bitmap", "sort", "inverted", "hybrid", "marisa", "ngram:3-3"}) {
    CAPTURE(index);
    if (index == "sort" && ndjson.find('[') != std::string::npos) continue;
    if ((index == "marisa" || index == "ngram:3-3") && tried.type != "string") continue;
    const StatusOr<std::string> built = BuildPack(ndjson, "f", index, tried.type);
    if (index == "marisa" && ndjson.find("\\u0000") != std::string::npos) {
      CHECK_THAT(Message(built), Catch::Contains("holds a NUL"));
      continue;
    }
    const std::string pack = Ok(built);
    CHECK(MemoryIndex(pack).Where(tried.filter) == tried.rows);
    if (index == "ngram:3-3") continue;
    CHECK(MemoryIndex(WithoutHead(pack)).Where(tried.filter) == tried.rows);
  }
}

TEST_CASE("paths into JSON give the same rows on splits and packs", "[query]") {
  const std::string ndjson = R"({"j":{"v":-1e-90,"a":3}}
{"j":{"v":0,"a":[3,4]}})";
  const std::string file =
      GENERATE_COPY(Ok(BuildSplit(ndjson)), Ok(BuildSplit(ndjson, {{"j", "json"}})),
                    Ok(BuildPack(ndjson, "j", "inverted", "json")));
  CHECK(MemoryIndex(file).Where(R"(j["v"] < 0)") == Rows{0});
  CHECK(MemoryIndex(file).Where(R"(json_contains(j["a"], 3))") == Rows{1});
  CHECK(MemoryIndex(Ok(BuildPack(ndjson, R"(j["v"])", "sort", "double"))).Where(R"(j["v"] < 0)") ==
        Rows{0});
  CHECK(MemoryIndex(Ok(BuildPack(ndjson, R"(j["a"])", "inverted", "array<double>")))
            .Where(R"(json_contains(j["a"], 3))") == Rows{1});
}

TEST_CASE("each operator and function gives its rows", "[query]") {
  static const std::string* const split = new std::string(Ok(BuildSplit(
      R"json({"n":7,"x":1.5,"s":"a%c\nd","t":"the red quick fox","a":[1,2],"g":"POINT(16.4 48.2)","at":"2024-04-30T12:00:00Z","j":{"b":[5,{"c":1}]}}
{"n":-7,"x":-2,"s":"ABC","t":"fox red and so on","a":[],"g":"POLYGON((0 0,2 2,2 0,0 2,0 0))","j":{"b":"x"}}
{"n":9223372036854775807,"x":0,"s":""})json",
      {{"g", "geometry"}})));
  const auto [filter, rows] = GENERATE(table<std::string, Rows>({
      {"n + 1 > 0", {0, 2}},
      {"n / 2 == -3", {1}},
      {"n ** 2 == 49", {0, 1}},
      {"2 ** 3 == n + 1", {0}},
      {"(n | 8) == 15 and n << 1 == 14 and ~n == -8", {0}},
      {"2 * x + 1 > n", {1}},
      {"5 > n > -8", {1}},
      {"n in [1 + 6, -7]", {0, 1}},
      {"s =~ 'c.d'", {0}},
      {"s =~ '(?i)^abc$'", {1}},
      {R"(s =~ r'\bd')", {0}},
      {"n == 3 ** 1 ** 2 - 2", {0}},
      {"n == -2 ** 2 - 3", {1}},
      {"x == 2 ** -1 * 3", {0}},
      {"starts_with(s, 'a%') or starts_with(s, 'A%')", {0}},
      {"empty(s)", {2}},
      {"at + interval 'P1D' > iso '2024-05-01T00:00:00Z'", {0}},
      {"a == [1, 2]", {0}},
      {"j['b'][1]['c'] == 1", {0}},
      {"j.b[1].c == 1 and j['b'][1].c == 1", {0}},
      {"$meta['j'].b == 'x'", {1}},
      {"$meta['n'] == 7", {0}},
      {"text_match_fuzzy(t, 'fxo', max_edit_distance = 1)", {0, 1}},
      {"PHRASE_MATCH(t, 'red fox', 1)", {0}},
      {"not st_isvalid(g)", {1}},
      {"st_dwithin(g, 'POINT(16.4 48.21)', 5000)", {0}},
  }));
  CHECK(MemoryIndex(*split).Where(filter) == rows);
}

TEST_CASE("a regular expression gets its escapes as Milvus passes them to RE2", "[query]") {
  MemoryIndex index(Ok(BuildSplit(Ndjson({R"("disk full E42")", R"("a\\b \"c\"")", R"("é")"}))));
  const auto [pattern, rows] = GENERATE(table<std::string, Rows>({
      {R"("\bfull\b")", {0}},      {R"("E\d+")", {0}},
      {R"("E\\d+")", {0}},         {R"("a\\\\b")", {1}},
      {R"(r"a\\b")", {1}},         {R"("\"c\"$")", {1}},
      {R"('\"c')", {1}},           {R"("[[:blank:]]")", {0, 1}},
      {R"("^[[:^ascii:]]")", {2}}, {R"("^\p{^Greek}$")", {2}},
      {R"("\Qa\b\E")", {1}},       {R"("^\C\C$")", {2}},
      {R"("\1054")", {0}},         {R"("(?iU)DIS+\x{212A}")", {0}},
      {R"("\u00e9")", {2}},        {R"("E42{01}")", {}},
      {R"("(é|c.)$")", {1, 2}},    {R"("\C\B\C$")", {0, 2}},
      {R"("(?i)e42|É")", {0, 2}},
  }));
  CAPTURE(pattern);
  CHECK(index.Where("f =~ " + pattern) == rows);
}

TEST_CASE("a regular expression with more states than are kept still matches", "[query]") {
  Random random(1);
  std::string text(60'000, 'a');
  for (char& c : text) c = random.Below(2) == 0 ? 'a' : 'b';
  MemoryIndex index(Ok(BuildSplit(Ndjson({Cat("\"", text, "a", std::string(20, 'b'), "c\""),
                                          Cat("\"", text, std::string(21, 'b'), "c\"")}))));
  CHECK(index.Where("f =~ 'a[ab]{20}c'") == Rows{0});
}

TEST_CASE("a path in brackets tells a key with a dot from nested keys", "[query]") {
  const std::string ndjson = R"({"j":{"a.b":1}}
{"j":{"a":{"b":1}}})";
  const std::string file =
      GENERATE_COPY(Ok(BuildSplit(ndjson)), Ok(BuildSplit(ndjson, {{"j", "json"}})),
                    Ok(BuildPack(ndjson, "j", "inverted", "json")));
  MemoryIndex index(GENERATE(false, true) ? WithoutHead(file) : file);
  CHECK(index.Where(R"(j["a.b"] == 1)") == Rows{0});
  CHECK(index.Where(R"(j["a"]["b"] == 1)") == Rows{1});
  CHECK(index.Where(R"(exists j["a.b"])") == Rows{0});
  CHECK(index.Where(R"(j["a"]["b"] + 1 == 2)") == Rows{1});

  MemoryIndex pack(Ok(BuildPack(ndjson, R"(j["a.b"])", "sort", "double")));
  CHECK(pack.Where(R"(j["a.b"] == 1)") == Rows{0});
  CHECK_THAT(Message(pack.Search({.where = R"(j["a"]["b"] == 1)"})),
             Catch::Contains("other keys than these"));
}

bool ReadTheRow(const SearchResult& explained) {
  const std::vector<std::string> steps = explained.plan.value_or(Plan()).steps;
  return std::any_of(steps.begin(), steps.end(),
                     [](const std::string& step) { return step.ends_with("in 1 rows of"); });
}

TEST_CASE("a path in brackets reads no document where the index is sure", "[query]") {
  MemoryIndex index(Ok(BuildSplit(R"({"j":{"a.b":1,"c":{"d":2},"t":"2031-03-14T05:06:07Z"}})")));
  for (const char* filter : {R"(j["a.b"] == 1)", R"(j["c"]["d"] == 2)", R"(j["t"] like "2031-03%")",
                             R"(j["t"] >= "2031-03")"}) {
    CAPTURE(filter);
    const SearchResult result = Ok(index.Search({.where = filter, .limit = 0, .explain = true}));
    CHECK(result.count == 1);
    CHECK(!ReadTheRow(result));
  }
  CHECK(ReadTheRow(Ok(index.Search({.where = "j['t'] > '2031-03-14'", .explain = true}))));
}

TEST_CASE("a pack of a path into JSON calculates as a split does", "[query]") {
  const std::string ndjson = R"({"j":{"n":3}}
{"j":{"n":4}}
{"j":{"n":3.5}})";
  const std::string file = GENERATE_COPY(
      Ok(BuildSplit(ndjson)), Ok(BuildSplit(ndjson, {{"j", "json"}})),
      Ok(BuildPack(ndjson, R"(j["n"])")), Ok(BuildPack(ndjson, R"(j["n"])", "inverted")));
  CHECK(MemoryIndex(file).Where(R"(j["n"] % 2 == 1)") == Rows{0});
  CHECK(MemoryIndex(file).Where(R"(j["n"] / 2 == 1)") == Rows{0});
  CHECK(MemoryIndex(file).Where(R"(j["n"] / 2.0 == 1.5)") == Rows{0});
}

TEST_CASE("a parameter is a value, whatever it holds", "[query]") {
  const std::string hostile = R"(x" or f != "{g}\)";
  MemoryIndex index(Ok(BuildSplit(Ndjson({R"("a")", Quoted(hostile), R"("b%")"}))));
  const auto rows = [&](const std::string& filter, const Parameter& value) {
    return RowsOf(Ok(index.Search({.where = filter, .params = {{"v", value}}})));
  };
  CHECK(rows("f == {v}", hostile) == Rows{1});
  CHECK(rows("f in {v}", std::vector<Parameter>{"b%", "a"}) == Rows{0, 2});
  CHECK(rows("f in ['a', {v}]", "b%") == Rows{0, 2});
  CHECK(rows("f == '{v}'", "a").empty());
  CHECK_THAT(Message(index.Search({.where = "f == {w}"})), Catch::Contains(R"("w")"));
}

TEST_CASE("false and unknown is false", "[query]") {
  MemoryIndex index(Ok(BuildSplit(R"({"a":false,"b":null,"k":12,"x":null})")));
  CHECK(index.Where("not (a == true and (b == 5 or b == 6))") == Rows{0});
  CHECK(index.Where("k == 12 and x <= 2.5").empty());
  CHECK(index.Where("not (k == 12 and x <= 2.5)").empty());
}

TEST_CASE("dates compare to the nanosecond, though their terms are seconds", "[query]") {
  MemoryIndex index(Ok(BuildSplit(R"({"time":"2024-05-01T00:00:00.123456789Z"})")));
  CHECK(index.Text("time:>=2024-05-01T00:00:00.123456789Z") == Rows{0});
  CHECK(index.Text("time:>=2024-05-01T00:00:00.123456790Z").empty());
}

TEST_CASE("a pattern finds part of a word too long to be a term", "[query]") {
  MemoryIndex index(
      Ok(BuildSplit(Ndjson({"\"a " + std::string(300, 'w') + "xyz\"", "\"!\""}), {{"f", "text"}})));
  CHECK(index.Where(R"(f like "%wxy%")") == Rows{0});
  CHECK(index.Text("f:*") == Rows{0, 1});
}

}  // namespace
}  // namespace packseek::test
