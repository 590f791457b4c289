// Numbers, dates and nulls as tables really have them.
#include <numeric>

#include "base/json.h"
#include "support/memory_index.h"
#include "support/random.h"
#include "types/spelled_date.h"
#include "types/spelled_number.h"

namespace packseek::test {
namespace {

using Cells = std::vector<std::string>;

std::string AsCsv(const Cells& cells) {
  std::string csv = "f,g\n";
  for (const std::string& cell : cells) csv += Cat("\"", cell, "\",x\n");
  return csv;
}

// Each value is JSON.
std::string AsNdjson(const Cells& values) {
  std::string ndjson;
  for (const std::string& value : values) ndjson += Cat(R"({"f":)", value, R"(,"g":"x"})", "\n");
  return ndjson;
}

Cells InQuotes(const Cells& cells) {
  Cells values;
  for (const std::string& cell : cells) AppendJsonString(cell, values.emplace_back());
  return values;
}

// The type of the field f, and the value that each row sorts by.
std::string Indexed(const std::string& input, const BuildOptions& options = {}) {
  const StatusOr<std::string> split = BuildBytes(input, options);
  if (!split.ok()) return Message(split);
  MemoryIndex index(*split);
  std::string values = index.Info().fields.at(0).type;
  for (uint32_t row = 0; row < index.Info().rows; ++row) {
    SearchResult result = Ok(index.Search({.facets = {"f"}, .rows = Rows{row}}));
    values += " " + (result.facets["f"].empty() ? "null" : result.facets["f"][0].value);
  }
  return values;
}

std::string Iso(std::optional<SpelledDate> date) {
  std::string iso;
  if (date) AppendDate(date->nanos, iso);
  return date ? iso : "none";
}

TEST_CASE("a date is read in the forms that programs write", "[ingest]") {
  const std::string text = GENERATE(
      "2024-05-13 10:00:00 UTC", "2024-05-13 12:00:00 +02:00", "2024-05-13 10:00:00,000",
      "2024-05-13 12:00:00 +0200 CEST", "2024-05-13T12:00+02:00[Europe/Paris]", "2024/5/13 10:00",
      "13/May/2024:03:00:00 -0700", "[13/May/2024:10:00:00 +0000]", "Mon, 13 May 2024 10:00:00 GMT",
      "Monday, 13-May-24 10:00:00 GMT", "Mon May 13 10:00:00 2024", "Mon May 13 06:00:00 EDT 2024",
      "Mon May 13 2024 12:00:00 GMT+0200 (Central European Summer Time)", "20240513T100000Z",
      "May 13th, 2024 at 10:00 AM", "13.05.24 10:00", "13/5/24 7:00pm JST", "13MAY2024:10:00:00");
  CHECK(Iso(ParseSpelledDate(text, kDayFirst)) == "2024-05-13T10:00:00Z");
}

TEST_CASE("what only looks like a date is none", "[ingest]") {
  const std::string text =
      GENERATE("1.2.10", "1-2-10", "30/02/2024", "Marketing 5 2020", "May 13 10:00:00", "May 13",
               "2024-05-13 10:00 IST", "2024-05-13 25:00", "10.0.0.1", "2024", "0000-01-01", "");
  for (const Spellings order : {kDayFirst, kMonthFirst})
    CHECK(Iso(ParseSpelledDate(text, order)) == "none");
}

TEST_CASE("a time since 1970 is in the unit that its size shows", "[ingest]") {
  const std::string text = GENERATE("1715594400.25", "1715594400250", "1715594400250.0",
                                    "1715594400250000", "1715594400250000000", "1.71559440025e9");
  CHECK(Iso(ParseNumberAsDate(text)) == "2024-05-13T10:00:00.250Z");
  CHECK(Iso(ParseNumberAsDate("-86400")) == "1969-12-31T00:00:00Z");
  CHECK(Iso(ParseNumberAsDate("20240513")) == "2024-05-13T00:00:00Z");
  CHECK(Iso(ParseNumberAsDate("1e400")) == "none");
}

TEST_CASE("a number may have a sign, a unit and groups", "[ingest]") {
  const auto read = [](std::string_view text, char mark) {
    return ParseSpelledNumber(text, mark).value_or(SpelledNumber{"none"}).json;
  };
  for (const char* text : {"-$1,200.50", "$-1,200.50", "($1,200.50)", "−1200.50%", "-1'200.50 CHF"})
    CHECK(read(text, '.') == "-1200.50");
  CHECK(read("+1.200,5 €", ',') == "1200.5");
  CHECK(read("₹12,34,567", '.') == "1234567");
  for (const char* text :
       {"$", "1,20", "USD100", "$5%", "--5", "1.2.3", "5 kg", "(-5)", "1e", "e5"})
    CHECK(read(text, '.') == "none");
}

TEST_CASE("markers are null among numbers, dates and bools, but not among words", "[ingest]") {
  const std::string marker = GENERATE("NA", "n/a", "NULL", "\\N", "NaN", "#N/A", "-", "0000-00-00");
  CHECK(Indexed(AsCsv({"9", marker, "1.5"})) == "float 9 null 1.5");
  CHECK(Indexed(AsCsv({marker, "yes"})) == "bool null true");
  const std::string quoted = InQuotes({marker})[0];
  CHECK(Indexed(AsNdjson({"9", quoted, R"("")"})) == "int 9 null null");
  CHECK(Indexed(AsNdjson({quoted, R"("Jun 12 1998")"})) == R"(date null "1998-06-12T00:00:00Z")");
  CHECK(Indexed(AsCsv({"Oslo", marker})) == Cat(R"(keyword "Oslo" )", quoted));
  CHECK(Indexed(AsCsv({"NO", marker})) == Cat(R"(keyword "NO" )", quoted));
}

TEST_CASE("a given marker may be a number", "[ingest]") {
  const BuildOptions options = {.null_markers = {"-999", "unknown"}};
  CHECK(Indexed(AsCsv({"5", "-999", "unknown"}), options) == "int 5 null null");
  CHECK(Indexed(AsNdjson({"5", "-999"}), options) == "int 5 null");
}

TEST_CASE("JSON documents keep their spelling, wherever a value stands", "[ingest]") {
  const std::string ndjson = R"({"a":"$9.50","b":{"c":"NA","d":"5/13/24"},"e":[1,"",3],"z":1}
{"a":"-","b":{"c":7,"d":"0001-01-01"},"e":["NULL"],"z":2}
{"a":4,"b":{"c":8},"e":[4,5],"z":3}
)";
  CHECK(DocumentsOf(BuildSplit(ndjson)) == ndjson);
  MemoryIndex index(Ok(BuildSplit(ndjson)));
  CHECK(index.Where("a * 2 > 10") == Rows{0});
  CHECK(index.Where("a is null and b.c == 7 and b.d < '1000-01-01'") == Rows{1});
  CHECK(index.Where("array_contains(e, 3)") == Rows{0});
  CHECK(index.Where("b['c'] == 'NA' and exists b['c']") == Rows{0});
  CHECK(index.Where("b['d'] == '5/13/24'") == Rows{0});
}

TEST_CASE("a filter by a date's spelling works as it did on a keyword", "[ingest]") {
  MemoryIndex index(Ok(BuildSplit(AsNdjson(InQuotes({"5/6/24", "6/5/24", "12/25/23"})))));
  CHECK(index.Where("f == '5/6/24'") == Rows{0});
  CHECK(index.Where("f in ['6/5/24', '2023-12-25']") == Rows{1, 2});
  CHECK(index.Where("f like '%/24'") == Rows{0, 1});
  CHECK(index.Where("not f =~ '^1'") == Rows{0, 1});
  CHECK(index.Text(R"(f:"6/5/24")") == Rows{1});
}

TEST_CASE("a declared type converts what it plainly can", "[ingest]") {
  const auto as = [](const std::string& type) { return BuildOptions{{{"f", type}}}; };
  CHECK(Indexed(AsNdjson({R"("9")", R"("01")", "3.0", R"("NA")"}), as("int")) == "int 9 1 3 null");
  CHECK(Indexed(AsCsv({"t", "0", "no", "Y"}), as("bool")) == "bool true false false true");
  CHECK(Indexed(AsCsv({"no"}), as("bool")) == "bool false");
  CHECK(Indexed(AsCsv({"1,5", "$2"}), as("float")) == "float 1.5 2");
  CHECK(Indexed(AsNdjson({"1715594400000", R"("1715594401")"}), {.time_field = "f"}) ==
        R"(date "2024-05-13T10:00:00Z" "2024-05-13T10:00:01Z")");
  CHECK_THAT(Indexed(AsNdjson({"1", "1.5"}), as("int")),
             Catch::Contains("line 2: field \"f\": 1.5"));
  CHECK(DocumentsOf(BuildBytes(AsCsv({"01"}), as("int"))) == "{\"f\":\"01\",\"g\":\"x\"}\n");
}

TEST_CASE("integers beyond 64 bits stay exact", "[ingest]") {
  const Cells ids = {"89014103211118510720", "89014103211118510721"};
  for (const std::string& input : {AsCsv(ids), AsNdjson(ids)})
    CHECK(MemoryIndex(Ok(BuildSplit(input))).Where(Cat("f == '", ids[1], "'")) == Rows{1});
}

TEST_CASE("dates from the year 1 to 9999 compare, sort and group as numbers do", "[ingest]") {
  Random random(1);
  std::vector<WideInt> moments = {StartOfMonth(12), StartOfMonth(120'000) - 1'000'000,
                                  kFirstNearDate,   kFirstNearDate - 1'000'000,
                                  kLastNearDate,    kLastNearDate + 1};
  while (moments.size() < 200)
    moments.push_back(StartOfMonth(12 + random.Below(119'988)) + random.Below(3) * 1'000'000);
  Cells dates;
  for (const WideInt nanos : moments) AppendDate(nanos, dates.emplace_back());
  MemoryIndex index(Ok(BuildSplit(AsNdjson(InQuotes(dates)))));

  Rows sorted(moments.size());
  std::iota(sorted.begin(), sorted.end(), 0);
  std::stable_sort(sorted.begin(), sorted.end(),
                   [&](uint32_t a, uint32_t b) { return moments[a] < moments[b]; });
  SearchResult all = Ok(
      index.Search({.limit = 200, .sort = {"f"}, .metrics = {"f"}, .histograms = {{"f", "100y"}}}));
  CHECK(RowsOf(all) == sorted);
  CHECK(all.metrics["f"].min == R"("0001-01-01T00:00:00Z")");
  CHECK(all.metrics["f"].max == R"("9999-12-31T23:59:59.999Z")");
  for (const Bucket& bucket : all.histograms["f"]) {
    const auto in_century = [&](const std::string& date) {
      return date.starts_with(bucket.from.substr(1, 2));
    };
    CHECK(bucket.count ==
          static_cast<uint64_t>(std::count_if(dates.begin(), dates.end(), in_century)));
  }
  for (size_t bound = 0; bound < 30; ++bound) {
    Rows later;
    for (uint32_t row = 0; row < moments.size(); ++row) {
      if (moments[row] > moments[bound]) later.push_back(row);
    }
    CHECK(index.Where(Cat("f > '", dates[bound], "'")) == later);
  }
  CHECK(index.Where("f + interval 'P1D' < iso '0001-01-03'") == Rows{0});
}

}  // namespace
}  // namespace packseek::test
