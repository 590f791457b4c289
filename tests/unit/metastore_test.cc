#include <set>

#include <nlohmann/json.hpp>

#include "index/split/split_record.h"
#include "support/memory_index.h"

namespace packseek::test {
namespace {

constexpr std::string_view kConfig = R"({"index_id":"logs","doc_mapping":{"timestamp_field":"at",
    "tag_fields":["app","kind","shard"],"field_mappings":[{"name":"at","type":"datetime","fast":true},
    {"name":"app","type":"text","tokenizer":"raw"},{"name":"kind","type":"text","tokenizer":"raw"},
    {"name":"shard","type":"i64"},{"name":"body","type":"text","record":"position"}]},
    "search_settings":{"default_search_fields":["body"]}})";

std::string Row(std::string_view at, std::string_view app, std::string_view kind, int shard) {
  return Cat(R"({"at":"2024-05-0)", at, R"(Z","app":")", app, R"(","kind":")", kind,
             R"(","shard":)", shard, R"(,"body":"hello )", app, "\"}\n");
}

class Logs {
 public:
  Logs() {
    nlohmann::json metastore;
    metastore["index"]["index_config"] = nlohmann::json::parse(kConfig);
    const auto add = [&](const std::string& id, const std::string& rows, const char* state) {
      const std::string split = Ok(BuildBytes(rows, {.doc_mapping = std::string(kConfig)}));
      nlohmann::json record = records[id] =
          nlohmann::json::parse(Ok(RunOn(split, SplitRecord({id, "", 7}))));
      record["split_state"] = state;
      metastore["splits"].push_back(record);
      index.others[id + ".split"] = id == "b" ? WithoutHead(split) : split;
    };
    add("b", Row("2T00:00:00", "shop", "in", 2) + Row("2T23:59:59.5", "shop", "in", -3),
        "Published");
    add("a", Row("1T10:00:00", "cart-api", "in", 1) + Row("1T11:00:00", "cart-api", "out", 1),
        "Published");
    add("c", Row("1T10:00:00", "cart-api", "in", 1), "Staged");
    add("d", Row("1T10:00:00", "cart-api", "in", 1), "MarkedForDeletion");
    index.file = metastore.dump();
  }

  // The hits, and then the splits that were read.
  std::string Ask(const SearchRequest& request) {
    std::set<std::string> read;
    index.tamper = [&](const Request& r) { read.insert(r.file.substr(0, 1)); };
    std::string answer;
    for (const Hit& hit : Ok(index.Search(request)).hits) answer += Cat(hit.split, hit.row, " ");
    index.tamper = nullptr;
    answer += "from ";
    for (const std::string& id : read) answer += id;
    return answer;
  }

  MemoryIndex index{""};
  std::map<std::string, nlohmann::json> records;
};

TEST_CASE("a split's record has its time range, its tags and its footer", "[mapping]") {
  Logs logs;
  const nlohmann::json& record = logs.records["b"];
  CHECK(record["index_uid"] == "logs:00000000000000000000000000");
  CHECK(record["num_docs"] == 2);
  CHECK(record["time_range"].dump() == R"({"end":1714694399,"start":1714608000})");
  CHECK(record["tags"].dump() ==
        R"(["app!","app:shop","kind!","kind:in","shard!","shard:-3","shard:2"])");
  const std::string& split = logs.index.others["b.split"];
  CHECK(record["footer_offsets"]["end"] == split.size());
  CHECK(split.substr(record["footer_offsets"]["start"].get<size_t>(), 4) == "\xAE\xBE\x12\x18");
}

TEST_CASE("only published splits are read, and only those that time and tags leave", "[mapping]") {
  const auto [text, where, answer] = GENERATE(table<std::string, std::string, std::string>({
      {"", "", "a0 a1 b0 b1 from ab"},
      {"app:shop", "", "b0 b1 from b"},
      {"app:nope", "", "from "},
      {"shard:IN [01 7]", "", "a0 a1 from a"},
      {"", "shard < 0", "b1 from b"},
      {"", "kind == 'out' or app == 'shop'", "a1 b0 b1 from ab"},
      {"-kind:in", "", "a1 from ab"},
      {"", "kind != 'in'", "a1 from ab"},
      {"app:cart*", "", "a0 a1 from ab"},
      {"app:cart-api OR hello", "at >= '2024-05-02'", "b0 b1 from b"},
      {"at:<2024-05-01T10:30:00Z", "", "a0 from a"},
      {"", "at > '2024-05-02T23:59:59.2Z'", "b1 from b"},
      {"at:>=2024-05-03", "", "from "},
  }));
  CHECK(Logs().Ask({.text = text, .where = where}) == answer);
}

TEST_CASE("the splits of a metastore are sorted and summed up as one", "[mapping]") {
  Logs logs;
  CHECK(logs.Ask({.limit = 3, .sort = {"kind:desc", "at:desc"}}) == "a1 b1 b0 from ab");
  SearchResult result =
      Ok(logs.index.Search({.facets = {"kind"}, .facet_limit = 1, .metrics = {"shard"}}));
  CHECK(result.facets["kind"].at(0).count == 3);
  CHECK(result.metrics["shard"].sum == "1");
}

TEST_CASE("a metastore cannot send a search elsewhere, or pass off another file", "[mapping]") {
  Logs logs;
  SECTION("by a split's id") {
    logs.index.file.replace(logs.index.file.find(R"("split_id":"a")"), 14, R"("split_id":"../a")");
    CHECK_THAT(Message(logs.index.Search({})), Catch::Contains("no valid id"));
  }
  SECTION("by a split of another size") {
    logs.index.others["a.split"] += "more";
    CHECK_THAT(Message(logs.index.Search({})), Catch::StartsWith("a.split: damaged index"));
  }
}

}  // namespace
}  // namespace packseek::test
