// Long lists are matched by reading keys in order, where short ones look each key up.

#include <set>

#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {
namespace {

struct IdKind {
  std::string type;
  std::vector<std::string> indexes;
  std::string (*spell)(uint32_t id);
};

const std::vector<IdKind>& IdKinds() {
  static const std::vector<IdKind> kinds = {
      {"int", {"sort", "bitmap", "inverted"}, [](uint32_t id) { return Cat(int64_t{id} - 900); }},
      {"float", {"sort"}, [](uint32_t id) { return Cat(id / 2, id % 2 == 0 ? "" : ".5"); }},
      {"keyword",
       {"sort", "bitmap", "inverted", "marisa", "ngram"},
       [](uint32_t id) { return Cat("\"k", id, "\""); }},
      {"text", {}, [](uint32_t id) { return Cat("\"word ", id, "\""); }},
      {"date",
       {},
       [](uint32_t id) {
         return Cat("\"", 1980 + id / 1000, "-05-01T00:00:00.", 1000 + id % 1000, "Z\"");
       }},
      {"ip", {}, [](uint32_t id) { return Cat("\"10.0.", id / 256, ".", id % 256, "\""); }},
      {"json", {}, [](uint32_t id) { return id % 2 == 0 ? Cat(id) : Cat("\"k", id, "\""); }}};
  return kinds;
}

TEST_CASE("a list of any length finds the rows that a scan does", "[property]") {
  constexpr uint32_t kIds = 20'000;
  const IdKind& kind = IdKinds()[GENERATE(range<size_t>(0, IdKinds().size()))];
  const bool is_sorted = GENERATE(false, true);
  Random random(3);
  std::vector<uint32_t> ids(6000);
  for (uint32_t& id : ids) id = random.Below(kIds);
  if (is_sorted) std::sort(ids.begin(), ids.end());
  const bool is_json = kind.type == "json";
  std::string ndjson;
  for (const uint32_t id : ids)
    ndjson += Cat(R"({"f":)", is_json ? R"({"x":)" : "", kind.spell(id), is_json ? "}" : "", "}\n");

  const std::string split = Ok(BuildSplit(ndjson, {{"f", kind.type}}));
  std::map<std::string, std::string> files = {{"split", split}, {"foreign", WithoutHead(split)}};
  for (const std::string& index : kind.indexes) files[index] = Ok(BuildPack(ndjson, "f", index));

  for (const size_t length : {200, 400, 9000}) {
    std::set<uint32_t> asked;
    std::string list;
    for (size_t i = 0; i < length; ++i) {
      const uint32_t id = random.Below(kIds);
      asked.insert(id);
      list += Cat(i == 0 ? "" : ",", kind.spell(id));
    }
    Rows in;
    Rows out;
    for (uint32_t row = 0; row < ids.size(); ++row)
      (asked.contains(ids[row]) ? in : out).push_back(row);

    for (const auto& [name, file] : files) {
      CAPTURE(kind.type, is_sorted, length, name);
      MemoryIndex index(file);
      const auto rows_where = [&](const std::string& test) {
        const SearchRequest request = {
            .where = Cat(is_json ? "f['x'] " : "f ", test),
            .limit = 0,
            .params = {{"ids", Parameter::FromJson(Cat("[", list, "]"))}},
            .all_rows = true};
        return Ok(index.Search(request)).rows.value_or(Rows());
      };
      CHECK(rows_where("in {ids}") == in);
      CHECK(rows_where(Cat("not in [", list, "]")) == out);
      if (kind.type == "int") CHECK(rows_where("+ 0 in {ids}") == in);
    }
  }
}

}  // namespace
}  // namespace packseek::test
