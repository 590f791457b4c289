// Paths in brackets on documents whose keys have dots and whose strings look like dates, against a
// plain walk of the documents. However a file flattens and types them, it must give the same rows.

#include <nlohmann/json.hpp>

#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {
namespace {

using Keys = std::vector<std::string>;

// All of these flatten to the same name.
Keys RandomKeys(Random& random, uint32_t forms) {
  const std::vector<Keys> all = {{"a", "b.c"}, {"a", "b", "c"}, {"a.b", "c"}, {"a.b.c"}};
  return all[random.Below(forms)];
}

// Around the end of a month, where a zone moves the day.
std::string RandomDateSpelling(Random& random) {
  std::string day = random.Pick({"2031-02-25", "2031-02-28", "2031-03-01", "2031-03-02",
                                 "2031-03-09", "2031-04-01", "1969-12-31"});
  if (random.OneIn(5)) return day;
  return Cat(day, random.Pick({"T", " "}), random.Pick({"00:00", "23:59:59.5", "12:00:00"}),
             random.Pick({"", "Z", "+14:00", "-12:00"}));
}

struct PathTest {
  // None where the test is unknown.
  std::optional<bool> On(const nlohmann::json& document) const {
    const nlohmann::json* value = &document["j"];
    for (const std::string& key : keys) {
      if (!value->contains(key)) return std::nullopt;
      value = &(*value)[key];
    }
    const auto text = value->get<std::string>();
    if (symbol == "like") return text.starts_with(constant);
    if (symbol == "=~") return text.find(constant) != std::string::npos;
    if (symbol == "==") return text == constant;
    return symbol == "<" ? text < constant : text >= constant;
  }

  std::string Path() const {
    std::string path = "j";
    for (const std::string& key : keys) path += Cat("['", key, "']");
    return path;
  }
  std::string Filter() const {
    return Cat(Path(), " ", symbol, " '", constant, symbol == "like" ? "%'" : "'");
  }

  Keys keys;
  std::string symbol;
  std::string constant;
};

TEST_CASE("paths in brackets give the rows of a plain walk", "[property]") {
  const uint32_t forms = GENERATE(1, 2, 4);
  Random random(forms);
  std::vector<nlohmann::json> documents(60);
  std::string ndjson;
  for (nlohmann::json& document : documents) {
    nlohmann::json* value = &document["j"];
    for (const std::string& key : random.OneIn(8) ? Keys{"other"} : RandomKeys(random, forms))
      value = &(*value)[key];
    *value = RandomDateSpelling(random);
    ndjson += document.dump() + "\n";
  }
  const std::string inferred = Ok(BuildSplit(ndjson));
  std::array indexes = {MemoryIndex(inferred), MemoryIndex(WithoutHead(inferred)),
                        MemoryIndex(Ok(BuildSplit(ndjson, {{"j", "json"}}))),
                        MemoryIndex(Ok(BuildPack(ndjson, "j", "inverted", "json")))};
  for (int i = 0; i < 60; ++i) {
    PathTest test = {RandomKeys(random, 4), random.Pick({"like", "=~", "==", "<", ">="}),
                     RandomDateSpelling(random)};
    if (random.OneIn(2)) test.constant.resize(random.Below(test.constant.size()));
    if (test.symbol == "=~")
      std::erase_if(test.constant, [](char c) { return c == '+' || c == '.'; });
    const bool negated = random.OneIn(3);
    Rows expected;
    for (uint32_t row = 0; row < documents.size(); ++row) {
      if (test.On(documents[row]) == !negated) expected.push_back(row);
    }
    const std::string filter = Cat(negated ? "not " : "", test.Filter());
    CAPTURE(forms, filter);
    for (MemoryIndex& index : indexes) CHECK(index.Where(filter) == expected);
    CHECK(MemoryIndex(Ok(BuildPack(ndjson, test.Path(), "sort", "string"))).Where(filter) ==
          expected);
  }
}

}  // namespace
}  // namespace packseek::test
