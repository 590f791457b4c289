// Rows are found wherever people and programs put them, and each guess gets a note.

#include "base/json.h"
#include "build/local_build.h"
#include "support/memory_index.h"

namespace packseek::test {
namespace {

struct InputReading {
  std::string split;
  std::string rows;  // Or the error.
  std::string notes;
};

StatusOr<Built> BuildNamed(const std::string& name, std::string_view input,
                           const BuildOptions& options, const InputHost& host, size_t piece_size) {
  Workers workers;
  ASSIGN_OR_RETURN(LocalBuild build, LocalBuild::Start(options, workers));
  build.StartInput(name, host);
  for (; !input.empty(); input.remove_prefix(std::min(piece_size, input.size())))
    RETURN_IF_ERROR(build.Read(input.substr(0, piece_size)));
  RETURN_IF_ERROR(build.EndInput());
  return build.Finish();
}

// Checks too that the result does not depend on how the input is cut.
InputReading ReadNamed(const std::string& name, std::string_view input, BuildOptions options = {},
                       const InputHost& host = {}) {
  options.identity.assign(32, '0');
  const StatusOr<Built> built = BuildNamed(name, input, options, host, SIZE_MAX);
  if (input.size() < 1000) {
    const StatusOr<Built> again = BuildNamed(name, input, options, host, 1);
    CHECK(Message(again) == Message(built));
    CHECK((!built.ok() || !again.ok() || Flat(again->bytes) == Flat(built->bytes)));
  }
  if (!built.ok()) return {"", Message(built)};
  InputReading reading = {Flat(built->bytes)};
  if (built->report.rows < 1000) reading.rows = DocumentsOf(reading.split);
  for (const std::string& note : built->report.notes) reading.notes += note + "\n";
  return reading;
}

// JSON with apostrophes for its quotes.
std::string Q(std::string text) {
  std::replace(text.begin(), text.end(), '\'', '"');
  return text;
}

const std::string kAdaAndBo = Q("{'name':'Ada','x':9}\n{'name':'Bo','x':100}\n");

TEST_CASE("the rows of a wrapper are found, in each of pandas' forms", "[ingest]") {
  const std::string json = GENERATE(
      "{'Records':[{'name':'Ada','x':9},{'name':'Bo','x':100}]}",
      "{\n 'count': 2,\n 'people': [\n  {'name': 'Ada', 'x': 9},\n  {'name': 'Bo', 'x': 100}\n "
      "]\n}",
      "{'meta':{'tags':['a]']},'data':{'items':[{'name':'Ada','x':9},{'name':'Bo','x':100}]}}",
      "{'included':[{'a':1},{'a':2},{'a':3},{'a':4},{'a':5},{'a':6},{'a':7}],"
      "'data':[{'name':'Ada','x':9},{'name':'Bo','x':100}]}",
      "{'name':{'0':'Ada','1':'Bo'},'x':{'0':9,'1':100}}",
      "{'0':{'name':'Ada','x':9},'1':{'name':'Bo','x':100}}",
      "{'columns':['name','x'],'index':[0,1],'data':[['Ada',9],['Bo',100]]}",
      "{'data':[['Ada',9],['Bo',100]],'columns':[{'name':'name'},{'name':'x'}]}",
      "{'schema':{'fields':[{'name':'name'},{'name':'x'}]},"
      "'data':[{'name':'Ada','x':9},{'name':'Bo','x':100}]}",
      "{'name':['Ada','Bo'],'x':[9,100]}", "{'ok':true,'hourly':{'name':['Ada','Bo'],'x':[9,100]}}",
      "[['name','x'],['Ada',9],['Bo',100]]");
  CAPTURE(json);
  const InputReading reading = ReadNamed("a.json", Q(json));
  CHECK(reading.rows == kAdaAndBo);
  CHECK(!reading.notes.empty());
}

TEST_CASE("keys and indexes that say something become fields", "[ingest]") {
  const auto [json, rows] = GENERATE(table<std::string, std::string>({
      {"{'u1':{'x':9},'u2':{'x':1,'y':2}}", "{'key':'u1','x':9}\n{'key':'u2','x':1,'y':2}\n"},
      {"{'users':{'7':{'key':'a'},'9':{'key':'b'}}}",
       "{'_key':7,'key':'a'}\n{'_key':9,'key':'b'}\n"},
      {"{'ada':{'n':'A','x':9},'bo':{'n':'B','x':1}}",
       "{'key':'ada','n':'A','x':9}\n{'key':'bo','n':'B','x':1}\n"},
      {"{'n':{'ada':'A','bo':'B'},'x':{'ada':9,'bo':1}}",
       "{'index':'ada','n':'A','x':9}\n{'index':'bo','n':'B','x':1}\n"},
      {"{'x':{'3':9,'5':null}}", "{'index':3,'x':9}\n{'index':5,'x':null}\n"},
      {"{'columns':['x'],'data':[[9],[1]],'index':['a','b']}",
       "{'index':'a','x':9}\n{'index':'b','x':1}\n"},
      {"{'new':[{'x':1},{'x':2}],'old':[{'x':3}]}",
       "{'key':'new','x':1}\n{'key':'new','x':2}\n{'key':'old','x':3}\n"},
      {"[['Ada',9],['Bo',1]]", "{'column_1':'Ada','column_2':9}\n{'column_1':'Bo','column_2':1}\n"},
  }));
  CHECK(ReadNamed("a.json", Q(json)).rows == Q(rows));
}

TEST_CASE("a document is not taken for a wrapper", "[ingest]") {
  const std::string order = Q("{'id':7,'items':[{'sku':'a'},{'sku':'b'}]}\n");
  CHECK(ReadNamed("a.json", order).rows == order);
  CHECK_THAT(ReadNamed("a.json", order).notes, Catch::Contains("name it with --rows"));
  const std::string page = Q("{'data':[{'x':1},{'x':2}]}\n");
  CHECK(ReadNamed("a.json", page + page).rows == page + page);
  CHECK(ReadNamed("a.ndjson", page).rows == page);
  CHECK(ReadNamed("input", page, {}, {.is_rows = true}).rows == page);
  CHECK(ReadNamed("a.json", page, {.field_types = {{"data.x", "int"}}}).rows == page);
  CHECK(ReadNamed("a.json", page, {.rows = "."}).rows == page);
  CHECK(ReadNamed("a.json", page, {.rows = "."}).notes.empty());
  const std::string book = Q("{'title':'A','parts':[{'text':'one'},{'text':'two'}]}\n");
  CHECK(ReadNamed("a.json", book, {}, {.is_one_of_many = true}).rows == book);
  CHECK(ReadNamed("a.json", book).rows == Q("{'text':'one'}\n{'text':'two'}\n"));
  const std::string nested = Q("{'a':{'x':1},'b':{'y':[1,2]}}\n");
  CHECK(ReadNamed("a.json", nested).rows == nested);
}

TEST_CASE("--rows follows a path through every value, and says what it leaves out", "[ingest]") {
  const auto [path, json] = GENERATE(table<std::string, std::string>({
      {"a.b", "{'n':1,'a':{'b':[{'name':'Ada','x':9}]}}\n{'a':{'b':[{'name':'Bo','x':100}]}}"},
      {"$.a[*].b", "{'n':1,'a':[{'b':[{'name':'Ada','x':9}]},{'b':[{'name':'Bo','x':100}]}]}"},
      {".a\\.b[]", "[{'a.b':[{'name':'Ada','x':9},{'name':'Bo','x':100}],'n':{'c':'}'}}]"},
      {"a", "{'n':1,'a':{'name':'Ada','x':9}}\n{'a':null}\n{'a':{'name':'Bo','x':100}}"},
      {"1", "[{'page':1},[{'name':'Ada','x':9},{'name':'Bo','x':100}]]"},
  }));
  const InputReading reading = ReadNamed("a.json", Q(json), {.rows = path});
  CHECK(reading.rows == kAdaAndBo);
  CHECK_THAT(reading.notes, Catch::StartsWith("a.json: --rows leaves out \""));
}

TEST_CASE("a wrapper's faults are named", "[ingest]") {
  CHECK(ReadNamed("a", Q("{'data':{'items':[]}}"), {.rows = "data.item"}).rows ==
        Q("a: it has no array or object at 'data.item' for --rows; it has 'data.items'"));
  CHECK(ReadNamed("a", Q("{'data':[\n{'x':1},\n7]}")).rows ==
        Q("a, line 3: expected a JSON object, found '7'"));
  CHECK(ReadNamed("a", Q("{'data':[\n{'x':1}]")).rows ==
        "a, line 1: not valid JSON: what begins here never ends");
  CHECK_THAT(ReadNamed("a", Q("[[1,2],\n[1,,2]]")).rows, Catch::StartsWith("a, line 2: expected"));
}

TEST_CASE("a wrapper may be longer than a row may", "[ingest]") {
  const std::string row = Cat(R"({"x":1,"pad":")", std::string(1 << 20, ' '), "\"},");
  std::string json = R"({"Records":[)";
  while (json.size() <= kLongestLine) json += row;
  Chunker chunker({}, {});
  chunker.StartInput("a.json");
  REQUIRE((chunker.Read(json).ok() && chunker.ready_count() > 0));
  REQUIRE((chunker.Read(R"({"x":2}],"next":null})").ok() && chunker.EndInput().ok()));
  CHECK(chunker.TakeReady().back().text.ends_with("{\"x\":2}\n"));
  CHECK_THAT(chunker.findings().notes.at(0), Catch::Contains(Q("'Records', leaving out 'next'")));
}

TEST_CASE("an object with ever-new keys becomes a json field", "[ingest]") {
  // With padding no one chunk passes the limit, and those that were parsed must be again.
  const std::string pad(GENERATE(0, 400), 'p');
  std::string ndjson;
  for (int i = 0; i < 6000; ++i)
    ndjson += Cat(R"({"n":)", i, R"(,"m":{"to":"a","by":{"u.)", i, R"(":)", i,
                  R"(,"all":[1]}},"p":")", pad, "\"}\n");
  const InputReading reading = ReadNamed("a.ndjson", ndjson);
  CHECK_THAT(reading.notes, Catch::StartsWith(R"(field "m.by" has the type json)"));
  MemoryIndex index(reading.split);
  CHECK(index.Info().fields.size() == 4);
  CHECK(index.Where(R"(m["by"]["u.17"] == 17 or m["by"]["u.5999"] > 0)") == Rows{17, 5999});
  CHECK((DocumentsOf(reading.split) == ndjson));
}

TEST_CASE("comments, footnotes and odd quotes are read as they were meant", "[ingest]") {
  const auto [csv, note] = GENERATE(table<std::string, std::string>({
      {"# units: m, s\nname,x\nAda,9\nBo,100\n", "line 2 was taken for the header"},
      {"#a \"quote\n#\n\n# b,\"c\nname,x\nAda,9\nBo,100\n", "line 5 was taken for the header"},
      {"# name,x\nAda,9\nBo,100\n", "column 1 is named \"name\""},
      {"name,x\nAda,9\n# a, \"b, c\n#d\nBo,100\n",
       "on line 3 and 1 more, a line that starts with #"},
      {"name,x\nAda,9\nBo,100\n\nSource: ONS, 2024\nAll rights, all years, reserved\n",
       "from line 5"},
      {"name,x\nAda,9\nBo,100\n,\nFigures are rounded,\n", "as a footnote"},
      {"Title\n\nname,x\nAda,9\nBo,100\n\n* provisional\nSource: ONS\n", "from line 7"},
      {"name,x\nAda,9\n# checked, twice\nBo,100\n", "as a comment"},
      {"name,x\r\nAda,9\r\nBo,100\r\n(2 rows)", "as a footnote"},
  }));
  const InputReading reading = ReadNamed("a.csv", csv);
  CHECK(reading.rows == kAdaAndBo);
  CHECK_THAT(reading.notes, Catch::Contains(note));
}

TEST_CASE("what only looks like a comment or a footnote is a row", "[ingest]") {
  const auto [csv, rows] = GENERATE(table<std::string, std::string>({
      {"#,c\n1,x\n", "{'#':1,'c':'x'}\n"},
      {"hex,c\n#fff,white\n#000\n", "{'hex':'#fff','c':'white'}\n{'hex':'#000','c':null}\n"},
      {"#a,b\n#c,d\n#e,f\n", "{'#a':'#c','b':'d'}\n{'#a':'#e','b':'f'}\n"},
      {"a,b\nAda,1\nBo\n", "{'a':'Ada','b':1}\n{'a':'Bo','b':null}\n"},
      {"a,b\nx,1\nNote: y\nz,2", "{'a':'x','b':1}\n{'a':'Note: y','b':null}\n{'a':'z','b':2}\n"},
      {"a,b\n\nx,1\n\nNew York,\n", "{'a':'x','b':1}\n{'a':'New York','b':null}\n"},
  }));
  CHECK(ReadNamed("a.csv", csv).rows == Q(rows));
  CHECK_THAT(ReadNamed("a.csv", "a,b,c\n1,2\n").notes,
             Catch::Contains("line 2, a row has too few"));
}

TEST_CASE("a backslash escapes a quote only where RFC 4180 fails", "[ingest]") {
  std::string many;
  for (int i = GENERATE(0, 300); i > 0; --i) many += "0,\"x\"\n";
  const auto [cells, expected] = GENERATE(table<std::string, std::string>({
      {R"("said \"hi\", twice")", R"("said \"hi\", twice")"},
      {R"("12\"")", R"("12\"")"},
      {R"("a\",b\\")", R"("a\",b\\")"},
      {R"("C:\dir\")", R"("C:\\dir\\")"},
      {R"("a\""b")", R"("a\\\"b")"},
  }));
  CHECK_THAT(ReadNamed("a.csv", Cat("n,s\n", many, "1,", cells, "\n2,y\n")).rows,
             Catch::EndsWith(Cat("{\"n\":1,\"s\":", expected, "}\n{\"n\":2,\"s\":\"y\"}\n")));
}

TEST_CASE("a lone quote in TSV is text, and a quoted cell may still have lines", "[ingest]") {
  const std::string last = GENERATE("12\"", "plain", "a \"b\" c", "\"Open");
  const InputReading reading = ReadNamed("a.tsv", "n\ts\r\n1\t\"Quiet\r\n2\tWind\r\n3\t" + last);
  CHECK(reading.rows == Cat(R"({"n":1,"s":"\"Quiet"})", "\n", R"({"n":2,"s":"Wind"})", "\n",
                            R"({"n":3,"s":)", Quoted(last), "}\n"));
  CHECK_THAT(reading.notes, Catch::Contains("was kept as text"));
  CHECK(ReadNamed("a.tsv", "n\ts\n1\t\"a\nb\"\n2\t\"c\td\"\n").rows ==
        Q("{'n':1,'s':'a\\nb'}\n{'n':2,'s':'c\\td'}\n"));
}

TEST_CASE("a header that looks like a row stops the build, and either advice works", "[ingest]") {
  const std::string csv = "Ada,9,2024-05-13\nBo,100,2024-06-02\n";
  CHECK_THAT(ReadNamed("a.csv", csv).rows,
             Catch::EndsWith("give --no-header, or --header-line 1 if it is the header"));
  CHECK_THAT(ReadNamed("a.csv", csv, {.header_line = 1}).rows, Catch::StartsWith(Q("{'Ada':'Bo'")));
  CHECK(ReadNamed("a", "# c\n1;a\n2;b;c\n3;d\n", {.no_header = true}).rows ==
        Q("{'column_1':1,'column_2':'a'}\n{'column_1':2,'column_2':'b','column_3':'c'}\n"
          "{'column_1':3,'column_2':'d'}\n"));
  for (const std::string header : {"land,2019,2020", ",0,1", "land,2020-01-01,2020-01-02"})
    CHECK_THAT(ReadNamed("a.csv", header + "\nPeru,5,7\n").rows, Catch::EndsWith(":7}\n"));
}

TEST_CASE("each line of a log is a message, with the time that it starts with", "[ingest]") {
  const std::string log = "[2024-05-13 10:00:00] slow, reply\r\n\r\n  at main\rlast";
  const InputReading reading = ReadNamed(GENERATE("a.log", "a.log.1"), log);
  CHECK(reading.rows ==
        Q("{'time':'2024-05-13 10:00:00','message':'[2024-05-13 10:00:00] slow, reply'}\n"
          "{'message':'  at main'}\n{'message':'last'}\n"));
  CHECK(MemoryIndex(reading.split).Text("reply") == Rows{0});
  CHECK(MemoryIndex(reading.split).Where("time > '2024-05-13T09:00:00Z'") == Rows{0});
  CHECK(ReadNamed("a.csv", log, {.format = "lines"}).rows == reading.rows);
  CHECK(ReadNamed("a.log", kAdaAndBo).rows == kAdaAndBo);
  CHECK(ReadNamed("a.log", "name,x\nAda,9\nBo,100\n").rows == kAdaAndBo);
  CHECK_THAT(ReadNamed("a.log", "é é\n\xFF").notes, Catch::Contains("first on line 2"));
}

TEST_CASE("text is decoded by the host's code page", "[ingest]") {
  const InputHost host = {[](const Encoding& encoding) {
    CHECK(encoding.name == "shift_jis");
    CodePage page = {std::vector<char32_t>(CodePage::kSize)};
    page.characters[0xB1] = U'ｱ';
    page.characters[0x955C] = U'表';
    return page;
  }};
  const BuildOptions options = {.encoding = "Shift-JIS"};
  CHECK(ReadNamed("a", Q("{'a':'\x95\x5C\xB1'}"), options, host).rows == Q("{'a':'表ｱ'}\n"));
  CHECK(ReadNamed("a", "a,b\n1,\x95", options, host).rows ==
        "a, line 2: the text is not shift_jis");
  CHECK_THAT(ReadNamed("a", "a", {.encoding = "ebcdic"}).rows,
             Catch::Contains("is not supported; use"));
}

TEST_CASE("loose JSON is read as the program that wrote it would", "[ingest]") {
  const auto [json, row, note] = GENERATE(table<std::string, std::string, std::string>({
      {"{'a':1,'b':2,'\\u0061':3}", "{'a':3,'b':2}", "only the last"},
      {"{'o':[{'b':{'c':1},'b':{'d':NaN}}]}", "{'o':[{'b':{'d':null}}]}", "only the last"},
      {"{'a':NaN,'s':'NaN','b':[-nan]}", "{'a':null,'s':'NaN','b':[null]}", "NaN was read as null"},
      {"{'a':Infinity,'b':-Infinity}", "{'a':1e999,'b':-1e999}", "Infinity"},
      {"{'\\udc00':'\\ud83d\\ud83d\\ude00 \\\\ud83d'}", "{'\uFFFD':'\uFFFD😀 \\\\ud83d'}",
       "surrogate"},
  }));
  const bool is_array = GENERATE(false, true);
  const InputReading reading = ReadNamed("a", Q(is_array ? "[{},\n" + json + "]" : "{}\n" + json),
                                         {.skip_bad = GENERATE(false, true)});
  CHECK(reading.rows == Q("{}\n" + row + "\n"));
  CHECK_THAT(reading.notes, Catch::StartsWith("a, line 2: ") && Catch::Contains(note));
}

TEST_CASE("a feature's properties may have any names", "[ingest]") {
  const InputReading reading =
      ReadNamed("a.geojson", Q("{'type':'Feature','id':1,'title':'t','geometry':null,"
                               "'properties':{'id':null,'geometry':'flat','x':NaN}}\n"
                               "{'type':'Point','coordinates':[1,2]}"));
  CHECK(reading.rows ==
        Q("{'feature_id':1,'id':null,'property_geometry':'flat','x':null,'geometry':null}\n"
          "{'geometry':{'type':'Point','coordinates':[1,2]}}\n"));
  CHECK_THAT(reading.notes, Catch::Contains("feature_id") && Catch::Contains("property_geometry") &&
                                Catch::Contains("\"title\" is no property"));
}

TEST_CASE("a geometry collection is where any of its members is", "[ingest]") {
  MemoryIndex index(
      ReadNamed(
          "a.json",
          Q("{'data':{'features':[{'type':'Feature','geometry':{'type':'GeometryCollection',"
            "'geometries':[{'type':'Polygon','coordinates':[[[4,4],[6,4],[6,6],[4,6],[4,4]]]},"
            "{'type':'Point','coordinates':[1,2]}]}},{'type':'Feature','geometry':"
            "{'type':'GeometryCollection','geometries':[]}}]}}"))
          .split);
  const auto holds = [&](std::string_view relation, std::string_view wkt) {
    return index.Where(Cat("st_", relation, "(geometry, '", wkt, "')")) == Rows{0};
  };
  CHECK(holds("intersects", "POLYGON((0 0, 3 0, 3 3, 0 3, 0 0))"));
  CHECK(!holds("intersects", "POINT(3 3)"));
  CHECK(!holds("within", "POLYGON((0 0, 3 0, 3 3, 0 3, 0 0))"));
  CHECK(holds("within", "POLYGON((0 0, 9 0, 9 9, 0 9, 0 0))"));
  CHECK(holds("contains", "POINT(5 5)"));
  CHECK(holds("touches", "POINT(4 5)"));
  CHECK(holds("equals", "GEOMETRYCOLLECTION(POINT(1 2), POLYGON((4 4, 6 4, 6 6, 4 6, 4 4)))"));
  CHECK(index.Where("st_dwithin(geometry, 'POINT(1 2.001)', 200)") == Rows{0});
}

TEST_CASE("an input with no rows builds an empty index", "[ingest]") {
  const auto [name, input] = GENERATE(table<std::string, std::string>({
      {"a", ""},
      {"a.json", "[]"},
      {"a.json", R"({"data":[],"total":0})"},
      {"a.csv", "n,s\n"},
      {"a.log", "\n"},
      {"a.json", R"({"type":"FeatureCollection","features":[]})"},
  }));
  const InputReading reading = ReadNamed(name, input, {.field_types = {{"n", "int"}}});
  CHECK(reading.rows.empty());
  CHECK_THAT(reading.notes, Catch::EndsWith("there are no rows, so the index is empty\n"));
  MemoryIndex index(reading.split);
  CHECK(index.Where("n > 1").empty());
  CHECK(Ok(index.Search({.sort = {"n"}, .facets = {"n"}})).count == 0);
  CHECK(MemoryIndex(Ok(BuildSplit("a,b\n"))).Where("a > 1").empty());
  CHECK(MemoryIndex(Ok(BuildPack("", "n", "", "int64"))).Where("n > 1").empty());
}

}  // namespace
}  // namespace packseek::test
