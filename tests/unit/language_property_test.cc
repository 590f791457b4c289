// Over 100,000 random filters give a plain evaluator's answer, whatever indexes the fields have.

#include "base/codec/crc.h"
#include "support/random_documents.h"

namespace packseek::test {
namespace {

using Indexes = std::map<std::string, std::string>;

constexpr int kTables = 8;

class Table {
 public:
  Table(int number, std::string_view seed)
      : random_(Crc32c(seed) + number), documents_(MakeDocuments(random_, number == 0 ? 400 : 30)) {
    for (const nlohmann::json& document : documents_) ndjson_ += document.dump() + "\n";
  }

  const std::string& ndjson() const { return ndjson_; }

  void Check(MemoryIndex index, std::string_view fields, int filters) {
    if (documents_.size() > 100) filters /= 8;
    for (int i = 0; i < filters; ++i) {
      const RandomFilter filter = MakeFilter(random_, documents_, fields, i % 3);
      CAPTURE(filter.text);
      const Rows rows =
          Ok(index.Search({.where = filter.text, .limit = 0, .all_rows = true})).rows.value();
      const Rows expected = filter.Scan(documents_.size());
      if (rows == expected) continue;
      Rows differing;
      std::set_symmetric_difference(rows.begin(), rows.end(), expected.begin(), expected.end(),
                                    std::back_inserter(differing));
      FAIL("the answer differs for " << documents_.at(differing.at(0)).dump());
    }
    SUCCEED();
  }

 private:
  Random random_;
  Documents documents_;
  std::string ndjson_;
};

TEST_CASE("splits answer the whole language", "[language]") {
  const auto [name, json_type, indexes] = GENERATE(table<std::string, std::string, Indexes>({
      {"plain", "", {}},
      {"json", "json", {}},
      {"sorted",
       "",
       {{"n", "sort"},
        {"m", "bitmap"},
        {"x", "sort"},
        {"s", "ngram"},
        {"a", "bitmap"},
        {"g", "rtree"}}},
      {"inverted",
       "json",
       {{"n", "hybrid"},
        {"m", "inverted"},
        {"x", "inverted"},
        {"s", "marisa"},
        {"a", "inverted"},
        {"t", "text"}}},
  }));
  FieldTypes types = {{"x", "float"}, {"s", "keyword"}, {"t", "text"}, {"g", "geometry"}};
  if (!json_type.empty()) types["j"] = json_type;
  for (int number = 0; number < kTables; ++number) {
    CAPTURE(name, number);
    Table table(number, name);
    table.Check(
        MemoryIndex(Ok(BuildBytes(table.ndjson(), {.field_types = types, .indexes = indexes}))),
        "nmxstagjj", 1500);
  }
}

TEST_CASE("packs side by side answer the whole language", "[language]") {
  const auto [numbers, strings, arrays] = GENERATE(table<std::string, std::string, std::string>({
      {"sort", "sort", "bitmap"},
      {"bitmap", "bitmap", "hybrid"},
      {"inverted", "inverted", "inverted"},
      {"hybrid", "marisa", "bitmap"},
      {"sort", "ngram:1-2", "inverted"},
      {"sort", "ngram:2-3", "inverted"},
  }));
  for (int number = 0; number < kTables; ++number) {
    CAPTURE(numbers, strings, arrays, number);
    Table table(number, numbers + strings);
    const auto pack = [&](const std::string& field, const std::string& index,
                          const std::string& type = "") {
      return Ok(BuildPack(table.ndjson(), field, index, type));
    };
    table.Check(MemoryIndex::SideBySide({pack("n", numbers), pack("m", numbers, "int8"),
                                         pack("x", numbers, "double"), pack("s", strings, "string"),
                                         pack("a", arrays), pack("t", "text"), pack("g", "rtree"),
                                         pack("j", "inverted", "json")}),
                "nmxsstagj", 1200);
  }
}

TEST_CASE("a pack of a path answers for values of any type", "[language]") {
  const auto [index, type] = GENERATE(table<std::string, std::string>({
      {"sort", "double"},
      {"sort", "string"},
      {"bitmap", "bool"},
      {"hybrid", "double"},
      {"inverted", "string"},
      {"inverted", "array<double>"},
      {"ngram", "string"},
  }));
  for (int number = 0; number < kTables; ++number) {
    CAPTURE(index, type, number);
    Table table(number, index + type);
    table.Check(MemoryIndex(Ok(BuildPack(table.ndjson(), R"(j["u"])", index, type))), "u", 200);
  }
}

}  // namespace
}  // namespace packseek::test
