// A file gives the same rows however it was encoded, laid out and cut.

#include "build/local_build.h"
#include "support/memory_index.h"

namespace packseek::test {
namespace {

std::string Read(std::string_view input, const BuildOptions& options = {}) {
  std::string documents = DocumentsOf(BuildBytes(input, options));
  CHECK(DocumentsOf(BuildBytes(input, options, 1)) == documents);
  return documents;
}

std::string Utf16(std::u16string_view text, bool is_big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    for (const int shift : {is_big_endian ? 8 : 0, is_big_endian ? 0 : 8})
      bytes += static_cast<char>(unit >> shift);
  }
  return bytes;
}

TEST_CASE("UTF-16 and Windows-1252 are decoded", "[ingest]") {
  const bool is_big_endian = GENERATE(false, true);
  CHECK(Read(Utf16(u"\uFEFFa\tb\r\né\t😀\r\n", is_big_endian)) == "{\"a\":\"é\",\"b\":\"😀\"}\n");
  CHECK(Read(Utf16(u"{\"a\":\"港\"}", is_big_endian)) == "{\"a\":\"港\"}\n");
  CHECK(Read(Utf16(u"{}", is_big_endian) + "x") == "input: its UTF-16 ends inside a character");
  CHECK(Read("a,b\ncaf\xE9,\x80 \x93x\x94") == "{\"a\":\"café\",\"b\":\"€ “x”\"}\n");
  CHECK(Read("a,b\n\xC3\xA9,x", {.encoding = "windows-1252"}) == "{\"a\":\"Ã©\",\"b\":\"x\"}\n");
  CHECK(Read("a,b\ncaf\xE9,x", {.encoding = "utf-8"}) == "input, line 2: the text is not UTF-8");
  // Moscow, in Windows-1251.
  CHECK_THAT(Read("a,b\n\xCC\xEE\xF1\xEA\xE2\xE0,x"),
             Catch::Contains("does not look like Windows-1252"));
}

TEST_CASE("rows are found in an array, and in objects that span lines", "[ingest]") {
  const std::string json = GENERATE("{\"a\":\"]\\\"}\",\"b\":[1,2]}\r{\"a\":null}\r",
                                    R"([{"a":"]\"}","b":[1, 2]},{"a":null}])",
                                    "\xEF\xBB\xBF\r\n[\r\n  {\"a\" : \"]\\\"}\",\r\n   \"b\": "
                                    "[1,\r\n2]},\r\n  {\"a\":null}\r\n]\r\n",
                                    "{\n\"a\":\"]\\\"}\",\"b\":[1,2]\n}\n{\"a\":\nnull}");
  CHECK(Read(json) == "{\"a\":\"]\\\"}\",\"b\":[1,2]}\n{\"a\":null}\n");
}

TEST_CASE("bad JSON is named by the line on which its row begins", "[ingest]") {
  CHECK(
      Read("[{},\n{},\n{\"a\":\n1 2}]") ==
      R"(input, line 3: not valid JSON: a quote, comma, colon or bracket is missing or misplaced)");
  CHECK(Read("[{},\n7]") == R"(input, line 2: expected a JSON object, found "7")");
  CHECK(Read("[{},\n{\"a\":") == "input, line 2: not valid JSON: what begins here never ends");
  CHECK(Read("[{},\n{}") == "input, line 2: not valid JSON: the array never ends");
  CHECK(Read("PK\3\4....") ==
        "input: it is a zip archive or a workbook; unpack it, or save it as CSV");
}

TEST_CASE("each feature of GeoJSON is a row, with its shape indexed", "[ingest]") {
  const std::string features = R"("features": [
    {"type": "Feature", "id": 7, "properties": {"name": "Ulm"}, "geometry": {"type": "Point", "coordinates": [10, 48.4, 478]}},
    {"geometry": null, "properties": null, "type": "Feature"}])";
  const std::string json =
      GENERATE_COPY(Cat(R"({"type": "FeatureCollection", "bbox": [0, 0, 9, 9], )", features, "}"),
                    Cat("{", features, R"(, "crs": {"a": [1]}, "type": "FeatureCollection"})"));
  CHECK(Read(json) ==
        R"({"id":7,"name":"Ulm","geometry":{"type":"Point","coordinates":[10,48.4,478]}}
{"geometry":null}
)");
  CHECK(MemoryIndex(Ok(BuildSplit(json))).Where("st_dwithin(geometry, 'POINT(10 48)', 5e4)") ==
        Rows{0});
}

TEST_CASE("skipped lines are reported with their causes, and the rest are kept", "[ingest]") {
  const auto [input, skipped] = GENERATE(table<std::string, std::string>({
      {"{\"n\":1}\n{\"n\":\n\n{\"n\":\"x\"}\n{\"n\":2}", R"(2 {"n": 4 {"n":"x"} )"},
      {"[{\"n\":1},\n5,\n\n{\"n\":\"x\"},{\"n\":2}]", R"(2 5 4 {"n":"x"} )"},
      {"n,\n1,\n1,2,3\n\"x\"y,\nx,\n2,", R"(3 1,2,3 4 "x"y, 5 {"n":"x"} )"},
  }));
  BuildOptions options = {
      .field_types = {{"n", "int"}}, .identity = std::string(32, '0'), .skip_bad = true};
  if (GENERATE(false, true)) {
    options.field_types.clear();
    options.doc_mapping = R"({"field_mappings":[{"name":"n","type":"i64"}]})";
  }
  Workers workers;
  LocalBuild build = Ok(LocalBuild::Start(options, workers));
  build.StartInput("rows");
  REQUIRE((build.Read(input).ok() && build.EndInput().ok()));
  const Built built = Ok(build.Finish());
  CHECK(DocumentsOf(built.bytes.Copy(built.bytes.all())) == "{\"n\":1}\n{\"n\":2}\n");
  std::string reported;
  for (const SkippedLine& line : built.report.skipped)
    reported += Cat(line.line, " ", line.text, " ");
  CHECK(reported == skipped);
  CHECK_THAT(built.report.skipped.back().cause, Catch::StartsWith(R"(field "n")"));
}

TEST_CASE("skipping reaches a pack's values, and needs one good line", "[ingest]") {
  const std::string pack =
      Ok(BuildBytes("{\"n\":300}\n{\"n\":3}", {.field = "n", .type = "int8", .skip_bad = true}));
  CHECK(MemoryIndex(pack).Where("n == 3") == Rows{0});
  CHECK_THAT(Read("{\"n\":1,}", {.skip_bad = true}), Catch::EndsWith("; no line is good"));
}

}  // namespace
}  // namespace packseek::test
