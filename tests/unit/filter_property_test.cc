// Random tables and filters give a plain scan's answer. Plans depend on sizes and on what is
// cached, so the tables are both small and large, and searched both cold and warm.

#include <algorithm>
#include <sstream>

#include "base/codec/crc.h"
#include "index/listing.h"
#include "support/random_table.h"

namespace packseek::test {
namespace {

struct Trial {
  uint32_t rows;
  int tables;
  int filters;
};

void CheckFilters(Random& random, const std::string& file, const std::vector<RandomColumn>& columns,
                  int filters, const std::vector<std::string>& documents = {}) {
  MemoryIndex warm(file);
  for (int i = 0; i < filters; ++i) {
    const RandomFilter filter = MakeFilter(random, columns, i % 4);
    const Rows expected = filter.Scan(columns.front().cells.size());
    const uint64_t limit = random.Pick<uint64_t>({0, 10, 10, documents.empty() ? UINT64_MAX : 300});
    const size_t offset = std::min<size_t>(random.Pick({0, 0, 7}), expected.size());
    const auto page = std::span(expected).subspan(offset).first(
        std::min<uint64_t>(limit, expected.size() - offset));
    CAPTURE(filter.text, limit, offset);

    const SearchRequest request = {.where = filter.text, .limit = limit, .offset = offset};
    for (const SearchResult& result :
         {Ok(MemoryIndex(file).Search(request)), Ok(warm.Search(request))}) {
      REQUIRE(result.count == expected.size());
      REQUIRE((RowsOf(result) == Rows(page.begin(), page.end())));
      for (size_t hit = 0; hit < result.hits.size() && !documents.empty(); hit += 9) {
        REQUIRE(result.hits[hit].doc == documents[result.hits[hit].row]);
      }
    }
  }
}

TEST_CASE("splits answer filters as a scan does", "[property]") {
  const Trial trial = GENERATE(Trial{1, 3, 20}, Trial{300, 12, 100}, Trial{150'000, 3, 120});
  for (int seed = 0; seed < trial.tables; ++seed) {
    CAPTURE(trial.rows, seed);
    Random random(seed + trial.rows);
    std::vector<RandomColumn> columns;
    const FieldTypes types = {{"text", "text"}, {"double", "float"}};
    for (const char* type : {"int64", "int32", "double", "string", "bool", "timestamptz", "text"}) {
      columns.push_back(MakeColumn(random, type, type, trial.rows, seed % 3 != 0));
    }
    const std::string ndjson = ToNdjson(columns);
    std::vector<std::string> documents;
    std::istringstream lines(ndjson);
    for (std::string line; std::getline(lines, line);) documents.push_back(line);

    const std::string split = Ok(BuildSplit(ndjson, types));
    if (trial.rows > 300) columns.pop_back();  // Filtering text can mean reading every document.
    CheckFilters(random, split, columns, trial.filters, documents);
    // To other readers, an empty array is null.
    std::erase_if(columns, [](const RandomColumn& column) { return column.has_arrays; });
    if (!columns.empty())
      CheckFilters(random, WithoutHead(split), columns, trial.filters / 4, documents);
  }
}

TEST_CASE("packs answer filters as a scan does, with and without their page index",
          "[pack-property]") {
  const std::string index = GENERATE("sort", "bitmap", "inverted", "hybrid", "marisa", "ngram");
  const std::string type = GENERATE("bool", "int8", "int16", "int32", "int64", "float", "double",
                                    "timestamptz", "string");
  if (type != "string" && (index == "marisa" || index == "ngram")) return;
  const bool takes_arrays = index == "bitmap" || index == "inverted" || index == "hybrid";
  const bool is_typical = type == "int64" || type == "string";
  const int large_tables = (is_typical ? 2 : 0) + (index == "sort" || index == "bitmap" ? 1 : 0);
  for (const Trial trial : {Trial{1, 1, 10}, Trial{300, 6, 30}, Trial{60'000, large_tables, 24}}) {
    for (int seed = 0; seed < trial.tables; ++seed) {
      CAPTURE(index, type, trial.rows, seed);
      Random random(seed + trial.rows + Crc32c(type));
      const std::vector<RandomColumn> columns = {
          MakeColumn(random, "f", type, trial.rows, takes_arrays)};
      const std::string pack = Ok(BuildPack(ToNdjson(columns), "f", index, type));
      CheckFilters(random, pack, columns, trial.filters);
      // Alone, grams give only candidates.
      if (index != "ngram") CheckFilters(random, WithoutHead(pack), columns, trial.filters / 2);
      if (trial.rows <= 300) CHECK(RunOn(pack, Verify()).ok());
    }
  }
}

}  // namespace
}  // namespace packseek::test
