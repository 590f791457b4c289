// Files written by other projects. They are not part of this one: the tests look for them in the
// folder that the CMake variable PACKSEEK_FIXTURES names, and skip if there is none.

#include <set>

#include <nlohmann/json.hpp>

#include "build/split/repack.h"
#include "format/tantivy/column_directory.h"
#include "index/listing.h"
#include "support/memory_index.h"
#include "support/skip.h"
#include "types/key.h"

namespace packseek::test {
namespace {

std::string Fixture(const std::string& name) {
  const std::string folder = PACKSEEK_FIXTURES;
  std::string bytes = ReadFile(folder + "/" + name);
  if (bytes.empty()) {
    Skip(Cat(folder, " has no ", name));
    SUCCEED();
  }
  return bytes;
}

std::multiset<std::string> DocumentsIn(MemoryIndex& index, const std::string& where = "") {
  std::multiset<std::string> documents;
  for (const Hit& hit : Ok(index.Search({.where = where, .limit = 1000})).hits) {
    documents.insert(nlohmann::json::parse(hit.doc).dump());
  }
  return documents;
}

std::string Document(int id, const std::string& text, double score) {
  return Cat(R"({"id":)", id, R"(,"score":)", score, R"(,"text":")", text, "\"}");
}

std::multiset<std::string> Numbered(int first, int last) {
  std::multiset<std::string> documents;
  for (int n = first; n <= last; ++n) documents.insert(Document(n, Cat("document_", n), 1.5 * n));
  return documents;
}

std::multiset<std::string> Merged() {
  std::multiset<std::string> documents;
  for (int b = 1; b <= 4; ++b) {
    for (int k = 1; k <= 10; ++k)
      documents.insert(Document(100 * b + k, Cat("merge_batch", b, "_item", k), 5 * b + k));
  }
  return documents;
}

TEST_CASE("IndexTables' splits give their rows", "[fixtures]") {
  const auto [name, expected] = GENERATE(table<std::string, std::multiset<std::string>>({
      {"one_doc", {Document(1, "hello", 100)}},
      {"two_docs", {Document(2, "world", 200), Document(3, "test", 300)}},
      {"four_fields",
       {R"({"body":"Body for 7-3","id":703,"rating":7.3,"title":"Title 7-3"})",
        R"({"body":"Body for 7-4","id":704,"rating":7.4,"title":"Title 7-4"})",
        R"({"body":"Body for 7-5","id":705,"rating":7.5,"title":"Title 7-5"})"}},
      {"ids_1_250", Numbered(1, 250)},
      {"ids_251_500", Numbered(251, 500)},
      {"merged_40", Merged()},
  }));
  MemoryIndex index(Fixture("split/" + name + ".split"));
  if (index.file.empty()) return;
  CHECK(DocumentsIn(index) == expected);
  CHECK(RunOn(index.file, Verify()).ok());
}

TEST_CASE("IndexTables' splits can be filtered and searched", "[fixtures]") {
  MemoryIndex index(Fixture("split/ids_1_250.split"));
  if (index.file.empty()) return;
  CHECK(DocumentsIn(index, "id > 100 and score <= 165") == Numbered(101, 110));
  CHECK(DocumentsIn(index, R"(text like "document_24_")") == Numbered(240, 249));
  CHECK(DocumentsIn(index, "id != 250 and score is not null") == Numbered(1, 249));
  CHECK(index.Text("text:document_7 OR id:9") == Rows{6, 8});
}

TEST_CASE("Tantivy's indexes of formats 6 and 7 give their document", "[fixtures]") {
  const auto [folder, date] = GENERATE(table<std::string, std::string>({
      {"tantivy/index_v6/", "1970-01-01T00:00:00.000123Z"},
      {"tantivy/index_v7/", "1970-01-01T00:00:00.000123456Z"},
  }));
  if (Fixture(folder + "meta.json").empty()) return;
  const FileReader read = [prefix = folder](const std::string& name) {
    return Fixture(prefix + name);
  };
  const Rope split = Ok(BundleTantivyIndex(read, Identity()));
  CHECK(RunOn(split.Copy(split.all()), Verify()).ok());

  // Without the head, the FST is read rather than its copy.
  std::string bytes = split.Copy(split.all());
  if (GENERATE(false, true)) bytes = WithoutHead(bytes);
  MemoryIndex index(bytes);
  CHECK(Ok(index.Search({.text = "DateFormat"})).hits.at(0).doc ==
        Cat(R"({"label":"dateformat","date":")", date, "\"}"));
  CHECK(index.Text("label:date* date:1970-01-01T00:00:00Z") == Rows{0});
  CHECK(index.Where(Cat("date == '", date, "'")) == Rows{0});
  CHECK(index.Where("date == '1970-01-01' or label == 'date'").empty());
}

TEST_CASE("Quickwit's metastores list their split", "[fixtures]") {
  MemoryIndex index(Fixture(Cat("split/metastore/v0.", GENERATE(8, 9), ".json")));
  if (index.file.empty()) return;
  // The split has no file, so only searches that rule it out succeed.
  CHECK(index.Where("timestamp < '1970-01-02T09:36:39Z' or timestamp > '1970-01-02T12:10:00Z'")
            .empty());
  std::vector<Range> asked;
  index.tamper = [&](const Request& request) { asked.push_back(request.range); };
  CHECK_THAT(Message(index.Search({.where = "timestamp == '1970-01-02T12:09:58.5Z'"})),
             Catch::StartsWith("split.split: "));
  CHECK((asked == std::vector<Range>{{1000, 2000}}));

  const IndexInfo info = index.Info();
  CHECK(info.format == "quickwit");
  CHECK(info.rows == 12'303);
  CHECK(info.fields.back().name == "message");
}

TEST_CASE("Milvus's packs give the counts of a plain scan", "[fixtures]") {
  const std::string manifest = Fixture("milvus/manifest.json");
  if (manifest.empty()) return;
  std::map<std::string, MemoryIndex> packs;
  for (const nlohmann::json& listed : nlohmann::json::parse(manifest)) {
    const std::string name = listed["file"];
    if (!packs.contains(name)) packs.try_emplace(name, Fixture("milvus/" + name));
    MemoryIndex& pack = packs.at(name);
    const std::vector<std::string> flags = listed["searchArgs"];
    REQUIRE((flags.empty() || (flags.size() == 2 && flags[0] == "--type")));
    pack.type = flags.empty() ? "" : flags[1];
    CAPTURE(listed.dump());
    CHECK(pack.Where(listed["where"]).size() == listed["count"]);
  }
  CHECK(!packs.empty());
}

TEST_CASE("a wrong type for one of Milvus's packs is called that", "[fixtures]") {
  const auto [name, wrong, offered] = GENERATE(table<std::string, std::string, std::string>({
      {"f64.sort.v3", "int64", "double"},
      {"i64.sort.v3", "double", "int64"},
      {"i32.sort.v3", "int8", "int32"},
      {"f32.bitmap.v3", "int32", "float"},
      {"i8.bitmap.v3", "bool", "int8"},
  }));
  MemoryIndex pack(Fixture("milvus/" + name));
  if (pack.file.empty()) return;
  pack.type = wrong;
  const StatusOr<SearchResult> found = pack.Search({.where = "x is not null"});
  CHECK(absl::IsInvalidArgument(found.status()));
  CHECK_THAT(Message(found), Catch::Contains(offered) && Catch::EndsWith("not " + wrong));
  CHECK(absl::IsInvalidArgument(RunOn(pack.file, Verify(nullptr, wrong)).status()));
}

TEST_CASE("Tantivy's columns of both versions give their values", "[fixtures]") {
  const std::string bytes = Fixture(Cat("tantivy/columnar/v", GENERATE(1, 2), ".columnar"));
  if (bytes.empty()) return;
  const auto [name, step, repeats] = GENERATE(table<std::string, uint32_t, size_t>(
      {{"full", 1, 1}, {"dense", 5, 1}, {"sparse", 100, 1}, {"multi", 1, 2}}));
  File file(bytes.size(), Bytes());
  const KeyRange key = KeyRange::Only(tantivy::ColumnKey(name, FieldType::kInt));
  const auto listed = Ok(RunOn(bytes, tantivy::ListColumns(file, file.all(), key)));
  tantivy::Column column = Ok(RunOn(bytes, tantivy::Column::Open(file, listed.at(0).location)));

  Rows expected;
  for (uint32_t row = 0; row < 65'535; row += step) expected.insert(expected.end(), repeats, row);
  Rows found;
  const tantivy::Column::Visitor add = [&](auto rows, auto codes) {
    for (size_t i = 0; i < rows.size(); ++i)
      found.push_back(IntFromCode(codes[i]) == rows[i] ? rows[i] : RowSet::kNoRow);
  };
  CHECK(RunOn(bytes, column.ForEach(file, RowSet::Span(0, 65'535), add)).ok());
  CHECK((found == expected));
}

}  // namespace
}  // namespace packseek::test
