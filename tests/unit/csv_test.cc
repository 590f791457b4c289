#include "base/json.h"
#include "support/memory_index.h"

namespace packseek::test {
namespace {

std::string ReadCsv(std::string_view csv, size_t piece_size = SIZE_MAX) {
  return DocumentsOf(BuildBytes(csv, {.format = "csv"}, piece_size));
}

std::string Column(const std::vector<std::string>& cells, char separator,
                   const BuildOptions& options = {}) {
  const std::string between(1, separator);
  std::string csv = Cat("f", between, "g\n");
  for (const std::string& cell : cells) csv += Cat("\"", cell, "\"", between, "x\n");
  const StatusOr<std::string> split = BuildBytes(csv, options);
  if (!split.ok()) return Message(split);
  MemoryIndex index(*split);
  std::string values = index.Info().fields.at(0).type;
  for (const Hit& hit : Ok(index.Search({})).hits)
    values += Cat(" ", Json::Parse(hit.doc)["f"].text());
  return values;
}

TEST_CASE("CSV gives the same rows however it is separated, quoted and cut", "[ingest]") {
  const std::string csv = GENERATE(
      "zip,n,ok,note\n01234,1.50,true,\"a, \"\"b\"\"\nc\"\n99999,,false,5\" é",
      "\xEF\xBB\xBF\"zip\"; n ;ok;note;\r\n\r\n01234;1.50;true;\"a, "
      "\"\"b\"\"\nc\";\r\n\"99999\";\"\";false;5\" é;\r\n;;;;\r\n",
      "\nzip\tn\tok\tnote\r01234\t1.50\ttrue\t\"a, \"\"b\"\"\nc\"\r99999\t\tfalse\t\"5\"\" é\"");
  CHECK(ReadCsv(csv, GENERATE(1, 1000)) ==
        R"({"zip":"01234","n":1.50,"ok":true,"note":"a, \"b\"\nc"}
{"zip":"99999","n":null,"ok":false,"note":"5\" é"}
)");
}

TEST_CASE("the header is found under a title, and each column gets a name", "[ingest]") {
  const std::string title =
      GENERATE("", "Sales, by town\n\n", "Sales;;\n;;\n", "sep=;\n", "# a\n# b;c\n");
  CHECK(ReadCsv(title + "town;n;note\nUlm;1;a,b\nOslo;2;c,d\n") ==
        R"({"town":"Ulm","n":1,"note":"a,b"}
{"town":"Oslo","n":2,"note":"c,d"}
)");
  CHECK(ReadCsv(",a,a,a_2\n1,2,3,4\n,a,a,a_2\n\x1A") ==
        "{\"column_1\":1,\"a\":2,\"a_3\":3,\"a_2\":4}\n");
  CHECK(ReadCsv(",a\nx,y\nz,w") ==
        "{\"column_1\":\"x\",\"a\":\"y\"}\n{\"column_1\":\"z\",\"a\":\"w\"}\n");
  CHECK(ReadCsv("a, b\n1, \"x, y\" ") == "{\"a\":1,\"b\":\"x, y\"}\n");
  CHECK(ReadCsv("a\tb\n\"Al\" Y\t2") == R"({"a":"\"Al\" Y","b":2})"
                                        "\n");
  CHECK(ReadCsv("name\na;b\nc\nd") == "{\"name\":\"a;b\"}\n{\"name\":\"c\"}\n{\"name\":\"d\"}\n");
  CHECK(DocumentsOf(BuildBytes("x,y\na,b\n1,2", {.header_line = 2})) == "{\"a\":1,\"b\":2}\n");
}

TEST_CASE("a column shows how its numbers, bools and dates are spelled", "[ingest]") {
  CHECK(Column({"1,5", "1.234,50", "-7", ""}, ';') == "float 1.5 1234.50 -7 null");
  CHECK(Column({"1,234", "5"}, ';') == "float 1.234 5");
  CHECK(Column({"1,234", " 5 "}, ',') == "int 1234 5");
  CHECK(Column({"1.234.567", "1.234"}, ';') == "int 1234567 1234");
  CHECK(Column({"1.234", "2.5"}, ';') == "float 1.234 2.5");
  CHECK(Column({"1,2", "3,4"}, ',') == R"(keyword "1,2" "3,4")");
  CHECK(Column({"007", "1,5"}, ';') == R"(keyword "007" "1,5")");
  CHECK(Column({"+49301", "+49302"}, ';') == R"(keyword "+49301" "+49302")");
  CHECK(Column({"+49301", "-7"}, ';') == R"(int "+49301" -7)");
  CHECK(Column({"TRUE", "False", "true"}, ',') == "bool true false true");
  CHECK(Column({"Yes", "no"}, ',') == "bool true false");
  CHECK(Column({"NO", "NO"}, ',') == R"(keyword "NO" "NO")");
  CHECK(Column({"1/2/2024", "13/2/2024"}, ',') == R"(date "2024-02-01" "2024-02-13")");
  CHECK(Column({"1/2/2024 2:30 PM", "1/13/2024"}, ',') ==
        R"(date "2024-01-02T14:30:00Z" "2024-01-13")");
  CHECK(Column({"01.02.2024 08:15:09", "May 3, 2024", "4-Jun-2024", "2024/07/05"}, ';') ==
        R"(date "2024-02-01T08:15:09Z" "2024-05-03" "2024-06-04" "2024-07-05")");
  CHECK(Column({"1,5"}, ';', {.field_types = {{"f", "keyword"}}}) == R"(keyword "1,5")");
}

TEST_CASE("an ambiguous column names the flag that settles it", "[ingest]") {
  CHECK(
      Column({"3/3/2024", "1/2/2024"}, ',') ==
      R"(input, line 3: field "f": in "1/2/2024", the day or the month may come first; choose with --dates dmy or mdy)");
  CHECK(Column({"1/2/2024"}, ',', {.dates = "mdy"}) == R"(date "2024-01-02")");
  CHECK_THAT(Column({"1.234"}, ';'), Catch::EndsWith("choose with --decimal point or comma"));
  CHECK(Column({"1.234"}, ';', {.decimal = "comma"}) == "int 1234");
  CHECK(Column({"1.234"}, ';', {.decimal = "point"}) == "float 1.234");
}

TEST_CASE("a late cell settles how all before it are read", "[ingest]") {
  std::string csv = "day;price\n";
  for (int i = 0; i < 100'000; ++i) csv += "01/02/2024;1.500\n";
  MemoryIndex index(Ok(BuildBytes(csv + "13/02/2024;0,5", {})));
  CHECK(Ok(index.Search({.where = "day == '2024-02-01' and price == 1500"})).count == 100'000);
}

TEST_CASE("bad CSV is named by the line on which its record begins", "[ingest]") {
  const std::string start = "a,b\r\n\"two\r\nlines\",2025-01-01T00:00:00Z\r\n";
  CHECK(ReadCsv(start + "1,2,3") == "input, line 4: expected 2 cells, as in the header, found 3");
  CHECK(ReadCsv(start + "\"1,2\n3,4\n") == "input, line 4: a quote is never closed");
  CHECK(ReadCsv(start + "\"a\"b,2") ==
        "input, line 4: text follows a closing quote; inside quotes, write a quote twice");
  CHECK(ReadCsv(start + "café,\ncaf\xE9,") == "input, line 5: the text is not UTF-8");
  CHECK_THAT(ReadCsv(start + "x,2025-02-30T00:00:00Z"),
             Catch::StartsWith(R"(input, line 4: field "b": )"));
  CHECK(ReadCsv("\"a,b\n1,2") == "input, line 1: a quote is never closed");
}

}  // namespace
}  // namespace packseek::test
