// JSON fields, the rarer types, and splits that are built by a Quickwit doc mapping.

#include <nlohmann/json.hpp>

#include "index/listing.h"
#include "support/memory_index.h"

namespace packseek::test {
namespace {

std::string Lines(const std::vector<std::string>& rows) {
  std::string ndjson;
  for (const std::string& row : rows) ndjson += row + "\n";
  return ndjson;
}

StatusOr<std::string> Mapped(const std::string& mapping, const std::vector<std::string>& rows) {
  return BuildBytes(Lines(rows), {.doc_mapping = mapping});
}

std::string OneField(const std::string& options) {
  return Cat(R"({"mode":"strict","field_mappings":[{"name":"f",)", options, "}]}");
}

void CheckDocuments(MemoryIndex& index, const std::vector<std::string>& rows) {
  const SearchResult result = Ok(index.Search({.limit = rows.size()}));
  for (size_t i = 0; i < rows.size(); ++i) {
    CHECK(nlohmann::json::parse(result.hits.at(i).doc).dump() ==
          nlohmann::json::parse(rows[i]).dump());
  }
}

const std::vector<std::string> kObjects = {
    R"({"m":{"u":"x","n":3,"at":"2024-05-01T14:00:00.5+02:00"}})",
    R"({"m":{"u":{"n":"X y"},"n":[2.5,"3"],"a.b":true}})",
    R"({"m":{"n":18446744073709551615,"e":"","k\u0000":1,"z":null}})",
    R"({"m":{"n":-4.0,"at":"soon"}})",
    R"({"m":null})",
};

TEST_CASE("paths into JSON answer alike, whichever structures the field has", "[mapping]") {
  const std::string options =
      GENERATE(R"("fast":true)", R"("fast":false)", R"("fast":true,"indexed":false)",
               R"("indexed":false)", R"("tokenizer":"default","record":"position")", "");
  INFO(options);
  std::string bytes =
      options.empty()
          ? Ok(BuildSplit(Lines(kObjects), {{"m", "json"}}))
          : Ok(Mapped(Cat(R"({"field_mappings":[{"name":"m","type":"json",)", options, "}]}"),
                      kObjects));
  CHECK(RunOn(bytes, Verify()).ok());
  MemoryIndex index(GENERATE(false, true) ? WithoutHead(bytes) : bytes);
  CheckDocuments(index, kObjects);
  CHECK(index.Text("m.u:*") == Rows{0, 1});
  CHECK(index.Text("m.e:*") == Rows{2});
  CHECK(index.Text("m:*") == Rows{0, 1, 2, 3});
  CHECK(index.Text("m.z:* OR m.nope:*").empty());
  CHECK(index.Text("m.u:x") == Rows{0});
  CHECK(index.Text("m.n:3") == Rows{0, 1});
  CHECK(index.Text("m.n:-4") == Rows{3});
  CHECK(index.Text("m.n:[2 TO 3}") == Rows{1});
  CHECK(index.Text("m.n:>1e19") == Rows{2});
  CHECK(index.Text("m.a.b:true") == Rows{1});
  CHECK(index.Text("m.at:2024-05-01T12:00:00Z OR m.at:so*") == Rows{0, 3});
  CHECK(index.Where("m.n == 3") == Rows{0});
  CHECK(index.Where("m.n in ['3', -4]") == Rows{1, 3});
  CHECK(index.Where("m['n'] in ['3', -4]") == Rows{3});
  CHECK(index.Where("m.n != 3") == Rows{1, 2, 3});
  CHECK(index.Where("m.u.n like 'X %'") == Rows{1});
  CHECK(index.Where("m.at > '2024-05-01T12:00:00.4Z' and m.at < '2024-05-01T12:00:00.6Z'") ==
        Rows{0});
  CHECK(index.Where("m.u is null") == Rows{2, 3, 4});
  CHECK(RowsOf(Ok(index.Search({.sort = {"m.n"}}))) == Rows{3, 1, 0, 2, 4});
}

TEST_CASE("without expand_dots, a dot in a key must be escaped", "[mapping]") {
  MemoryIndex index(Ok(Mapped(OneField(R"("type":"json","expand_dots":false)"),
                              {R"({"f":{"a.b":1}})", R"({"f":{"a":{"b":1}}})"})));
  CHECK(index.Text(R"(f.a\.b:1)") == Rows{0});
  CHECK(index.Where(R"(f["a.b"] == 1)") == Rows{0});
  CHECK(index.Text("f.a.b:1") == Rows{1});
  CHECK(
      ToJson(index.ListFields()) ==
      R"([{"name":"f","type":"json"},{"name":"f.a.b","type":"int"},{"name":"f.a\\.b","type":"int"}])");
}

TEST_CASE("addresses and bytes are found by terms, by column and by document", "[mapping]") {
  const std::string options =
      GENERATE(R"("fast":true)", R"("fast":true,"indexed":false)", R"("indexed":false)", "");
  const std::vector<std::string> rows = {R"({"ip":"10.1.2.3","b":"AAH/"})",
                                         R"({"ip":"2001:DB8::0:1","b":""})",
                                         R"({"ip":"10.200.0.1"})", R"({"ip":"::1"})", "{}"};
  MemoryIndex index(options.empty()
                        ? Ok(BuildSplit(Lines(rows), {{"ip", "ip"}, {"b", "bytes"}}))
                        : Ok(Mapped(Cat(R"({"field_mappings":[{"name":"ip","type":"ip",)", options,
                                        R"(},{"name":"b","type":"bytes",)", options, "}]}"),
                                    rows)));
  CheckDocuments(index, rows);
  CHECK(index.Text("ip:10.1.2.3") == Rows{0});
  CHECK(index.Text("ip:10.0.0.0/8") == Rows{0, 2});
  CHECK(index.Text("ip:{10.1.2.3 TO 2001:db8::1]") == Rows{1, 2});
  CHECK(index.Where("ip != '2001:db8::/32'") == Rows{0, 2, 3});
  CHECK(index.Where("b == 'AAH/' and b == '0001ff'") == Rows{0});
  CHECK(index.Where("b is not null") == Rows{0, 1});
  CHECK(RowsOf(Ok(index.Search({.sort = {"ip"}}))) == Rows{3, 0, 2, 1, 4});
  CHECK(Ok(index.Search({.text = "b:* -ip:10.1.2.3", .facets = {"ip"}})).facets["ip"].at(0).value ==
        R"("2001:db8::1")");
  CHECK_THAT(Message(index.Search({.text = "ip:10.1.2"})),
             Catch::Contains("must be compared with an address"));
}

TEST_CASE("a mapping gives Quickwit's schema, and documents as they came", "[mapping]") {
  const std::vector<std::string> rows = {
      R"({"at":1714564800,"o":{"n":"7","more":{"x":1}},"tags":["a"],"secret":"s","other":[1.50,{}]})",
      R"({"at":"2024-05-02T00:00:00Z","o":{"n":8},"tags":["a","b"],"other":"plain"})"};
  MemoryIndex index(Ok(
      Mapped(R"({"doc_mapping":{"store_document_size":true,"timestamp_field":"at","field_mappings":[
      {"name":"all","type":"concatenate","concatenate_fields":["o.n","tags"],"include_dynamic_fields":true},
      {"name":"at","type":"datetime","fast":true}, {"name":"secret","type":"text","stored":false},
      {"name":"o","type":"object","field_mappings":[{"name":"n","type":"u64"}]},
      {"name":"tags","type":"array<text>","tokenizer":"raw"}]},
      "search_settings":{"default_search_fields":["secret","other"]}})",
             rows)));
  std::string names;
  for (const FieldInfo& field : index.ListFields()) names += Cat(field.name, ":", field.type, " ");
  CHECK(names ==
        "_dynamic:json _doc_length:uint at:date secret:text o.n:uint tags:keyword all:json "
        "o.more.x:int other:keyword other:float ");
  CHECK(Ok(index.Search({})).hits[0].doc ==
        R"({"at":1714564800,"o":{"n":"7","more":{"x":1}},"tags":["a"],"other":[1.50,{}]})");
  CHECK(Ok(index.Search({})).hits[1].doc ==
        R"({"other":"plain","at":"2024-05-02T00:00:00Z","o":{"n":8},"tags":["a","b"]})");
  CHECK(index.Text("s OR plain") == Rows{0, 1});
  CHECK(index.Text("o.n:7 o.more.x:1 other:1.5 all:7 all:a all:1.5") == Rows{0});
  CHECK(index.Where(Cat("_doc_length == ", rows[1].size())) == Rows{1});
  CHECK(index.Text("o:*") == Rows{0, 1});
}

TEST_CASE("the text language is as fine as a date's column, and a filter exact", "[mapping]") {
  MemoryIndex index(
      Ok(Mapped(OneField(R"("type":"datetime","fast":true,"input_formats":["%d/%b/%Y %T.%f"])"),
                {R"({"f":"01/May/2024 12:00:00.25"})", R"({"f":"31/Dec/1969 23:59:58.5"})"})));
  CHECK(index.Text("f:<=2024-05-01T12:00:00Z") == Rows{0, 1});
  CHECK(index.Text("f:>2024-05-01T12:00:00.1Z").empty());
  CHECK(index.Where("f > '2024-05-01T12:00:00.1Z'") == Rows{0});
  CHECK(index.Where("f < '1969-12-31T23:59:58.6Z' and f >= '1969-12-31T23:59:58.5Z'") == Rows{1});
}

TEST_CASE("a wrong mapping or row is refused with its place", "[mapping]") {
  const auto [mapping, row, message] = GENERATE(table<std::string, std::string, std::string>({
      {OneField(R"("type":"txt")"), "{}", R"(the doc mapping: field "f": unknown type "txt")"},
      {OneField(R"("type":"u64","tokenizer":"raw")"), "{}",
       R"(field "f": unknown option "tokenizer")"},
      {OneField(R"("type":"text","tokenizer":"nope")"), "{}",
       R"(the tokenizer "nope" is not supported)"},
      {OneField(R"("type":"text","fast":"yes")"), "{}", "fast must be true or false"},
      {R"({"mode":"dynamic","timestamp_field":"t"})", "{}", "must be a fast datetime"},
      {R"({"mode":"dynamic","tag_fields":["t"]})", "{}", "a tag field must be"},
      {OneField(R"("type":"u64")"), R"({"f":-1})",
       R"(input, line 2: field "f": -1 is not a valid uint)"},
      {OneField(R"("type":"u64","coerce":false)"), R"({"f":"1"})", R"("1" is not a valid uint)"},
      {OneField(R"("type":"datetime")"), R"({"f":"2025-02-30T00:00:00Z"})",
       R"(line 2: field "f": "2025-02-30)"},
      {OneField(R"("type":"text")"), R"({"f":["a"]})", "its type is no array"},
      {OneField(R"("type":"json")"), R"({"f":1})", "1 is not a valid json"},
      {OneField(R"("type":"text")"), R"({"g":1})",
       R"(line 2: the strict mapping has no field "g")"},
      {OneField(R"("type":"text")"), R"({"f":NaN})", R"("NaN" is not a value)"},
  }));
  CHECK_THAT(Message(Mapped(mapping, {"{}", row})), Catch::Contains(message));
}

}  // namespace
}  // namespace packseek::test
