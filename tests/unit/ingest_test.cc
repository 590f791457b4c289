#include "build/input/row_batch.h"
#include "support/memory_index.h"

namespace packseek::test {
namespace {

std::string Repeated(std::string_view line, size_t count) {
  std::string lines;
  for (size_t i = 0; i < count; ++i) lines += line;
  return lines;
}

TEST_CASE("a field gets the narrowest type that holds all its values", "[ingest]") {
  const auto [values, type] = GENERATE(table<std::string, std::string>({
      {"1, -2, null", "int"},
      {"1, 18446744073709551615", "uint"},
      {"-1, 18446744073709551615", "float"},
      {"1, 2.5", "float"},
      {"true, false", "bool"},
      {R"("2024-05-01", "2024-05-01T10:00:00+02:00")", "date"},
      {R"("2024-05-01", "soon")", "keyword"},
      {R"("2024-05-01", "9999-12-31")", "date"},
      {R"("1234-56-78")", "keyword"},
      {R"("007")", "keyword"},
      {R"(1, "two")", "keyword"},
      {"1, true", "keyword"},
      {R"("Rio de Janeiro", "Paris")", "keyword"},
      {R"("a sentence has more words", "than a name does")", "text"},
  }));
  CHECK(MemoryIndex(Ok(BuildSplit(Cat(R"({"f":[)", values, "]}")))).Info().fields.at(0).type ==
        type);
}

TEST_CASE("documents come back as they went in", "[ingest]") {
  const std::vector<std::string> documents = {
      R"({"n":1,"x":1.5,"s":"a","b":true,"t":"2024-05-01T00:00:00Z"})",
      R"({"t":"2024-05-01T02:00:00+02:00","s":7,"x":2,"n":null})",
      R"({"n":[1,2],"x":[1.0,2.5],"s":["a"],"b":[],"t":"2024-05-01T00:00:00.123456789Z"})",
      R"({"n":[1,null,[2,3]],"x":1e3,"s":[true,"b"],"t":"2024-05-01"})",
      R"({"n":-9223372036854775808,"x":123456789012345678901234567890,"u":18446744073709551615})",
      R"({"x":9007199254740993,"s":"\"\\\n\u0000é😀","t":["1969-12-31T23:59:59.000001Z","2000-01-01T00:00:00Z"]})",
      R"({"x":-0,"o":{"a":{"b":[{"c":1},{"c":2,"d":null}]},"e":{}},"o.a.b.c":3})",
      R"({"a\u0000b":1,"":2,"_field_presence":[3,4],"_packseek_verbatim":"0\"x\":1","_dynamic":5})",
      R"({"x":1e999,"p":"Prose is kept as it was, too.","s":1.50})",
      "{}",
  };
  std::string ndjson;
  for (const std::string& document : documents) ndjson += document + "\n";
  const std::string split = Ok(BuildSplit(ndjson));
  for (const std::string& file : {split, WithoutHead(split)}) {
    const SearchResult result = Ok(MemoryIndex(file).Search({.limit = 100}));
    REQUIRE(result.hits.size() == documents.size());
    for (const Hit& hit : result.hits) CHECK(hit.doc == documents[hit.row]);
  }
}

TEST_CASE("white space, blank lines and byte-order marks are not data", "[ingest]") {
  MemoryIndex index(
      Ok(BuildSplit("\xEF\xBB\xBF{ \"a\" : 1 , \"b\":[ true , null ] }\r\n\r\n  \n\t{\"a\":2 }")));
  const SearchResult result = Ok(index.Search({}));
  REQUIRE(result.hits.size() == 2);
  CHECK(result.hits[0].doc == R"({"a":1,"b":[true,null]})");
  CHECK(result.hits[1].doc == R"({"a":2})");
}

TEST_CASE("a bad line is named with its cause", "[ingest]") {
  const auto [line, cause] = GENERATE(table<std::string, std::string>({
      {R"({"a":1)", "not valid JSON: the object does not end with the line"},
      {R"({"a":1,})", "not valid JSON: a quote, comma, colon or bracket is missing or misplaced"},
      {R"({"a":[1 2]})",
       "not valid JSON: a quote, comma, colon or bracket is missing or misplaced"},
      {R"({"a":1} {"a":2})", "not valid JSON: more follows the object"},
      {R"({"a":"x})", "not valid JSON: a string is never closed"},
      {R"({"a":"\q"})", "not valid JSON: a string holds a bad escape"},
      {R"({"a":01})", R"(not valid JSON: "01" is not a value)"},
      {R"({"a":1.})", R"(not valid JSON: "1." is not a value)"},
      {R"({"a":nul})", R"(not valid JSON: "nul" is not a value)"},
      {R"({"a":truely})", R"(not valid JSON: "truely" is not a value)"},
      {R"({"a":NaNa})", R"(not valid JSON: "NaNa" is not a value)"},
      {"{\"é\":\"\xE9\"}", "the text is not UTF-8"},
      {"id,name", R"(expected a JSON object on each line, found "id,name")"},
      {"{\"a\":" + std::string(500, '[') + std::string(500, ']') + "}",
       "values are nested more than 100 deep"},
      {R"({"t":"2025-02-30T00:00:00Z"})",
       R"(field "t": "2025-02-30T00:00:00Z" is not a valid date; correct it, make it null with --null, or give the field the type keyword)"},
  }));
  CHECK(Message(BuildSplit("{\"a\":0}\n\n" + line + "\n{}")) == "input, line 3: " + cause);
}

TEST_CASE("lines are counted, and types widened, across chunks", "[ingest]") {
  const std::string many = Repeated("{\"n\":1234567}\n", 200'000);
  CHECK_THAT(Message(BuildSplit(many + "{\n")), Catch::StartsWith("input, line 200001: "));

  MemoryIndex index(Ok(BuildSplit(many + R"({"n":0.5,"late":"yes"})")));
  CHECK(index.Where(R"(n < 1 and late == "yes")") == Rows{200'000});
  CHECK(Ok(index.Search({.where = "n == 1234567"})).count == 200'000);
}

TEST_CASE("the bytes of an index do not depend on how its input is cut", "[ingest]") {
  std::string ndjson;
  for (int i = 0; i < 60'000; ++i)
    ndjson += Cat(R"({"id":)", i, R"(,"name":"number )", i % 977, "\"}\n");
  CHECK((Ok(BuildBytes(ndjson, {}, 4099)) == Ok(BuildSplit(ndjson))));
}

TEST_CASE("options and limits are refused by name", "[ingest]") {
  CHECK(Message(BuildSplit(R"({"gloss":"a"})", {{"glos", "text"}})) ==
        R"(unknown field "glos"; did you mean "gloss"?)");
  CHECK_THAT(Message(BuildSplit(R"({"a":1})", {{"a", "integer"}})),
             Catch::Contains(R"(unknown type "integer")"));
  CHECK_THAT(Message(BuildSplit("{\"a\":1}\n{\"a\":\"x\"}", {{"a", "int"}})),
             Catch::StartsWith(R"(input, line 2: field "a": "x" is not a valid int)"));
  CHECK(Message(BuildPack("{\"a\":1}\n{\"a\":300}", "a", "sort", "int8")) ==
        R"(input, line 2: field "a": 300 does not fit the type int8)");
  CHECK_THAT(Message(BuildPack("{\"a\":1}\n{\"a\":[2,3]}", "a", "sort")),
             Catch::StartsWith(R"(input, line 2: field "a" holds an array)"));

  CHECK(Message(BuildBytes("{}", {.identity = "xyz"})) ==
        R"(an identity is 32 hexadecimal digits, not "xyz")");

  std::string many_fields;
  for (size_t i = 0; i <= kMostFields; ++i) many_fields += Cat("{\"f", i, "\":1}\n");
  CHECK(Message(BuildSplit(many_fields)) == "input, line 4097: there are more than 4096 fields");
  CHECK_THAT(Message(BuildSplit("{}\n" + std::string(2 * kLongestLine, ' '))),
             Catch::StartsWith("input, line 2: longer than 32 MiB"));
}

}  // namespace
}  // namespace packseek::test
