// The text language on small inputs, among them those that similar systems get wrong.

#include "support/memory_index.h"

namespace packseek::test {
namespace {

std::string Bodies(const std::vector<std::string>& texts) {
  std::string ndjson;
  for (const std::string& text : texts) ndjson += Cat(R"({"t":")", text, "\"}\n");
  return ndjson;
}

MemoryIndex Prose(const std::vector<std::string>& texts, const std::string& tokenizer = "") {
  BuildOptions options = {.field_types = {{"t", "text"}}};
  if (!tokenizer.empty()) options.tokenizers["t"] = tokenizer;
  return MemoryIndex(Ok(BuildBytes(Bodies(texts), options)));
}

Rows AsTyped(MemoryIndex& index, const std::string& text) {
  Rows rows = RowsOf(Ok(index.Search({.text = text, .limit = 100, .prefix = true})));
  std::sort(rows.begin(), rows.end());
  return rows;
}

TEST_CASE("slop is one budget, a swap costs two, and a token fills one place", "[query]") {
  MemoryIndex index = Prose({"red fox", "red old fox", "fox red", "red a b fox",
                             "red fox a b c d red fox", "red red fox", "red a red fox"});
  CHECK(index.Text(R"("red fox"~0)") == Rows{0, 4, 5, 6});
  CHECK(index.Text(R"("red fox"~1)") == Rows{0, 1, 4, 5, 6});
  CHECK(index.Text(R"("red fox"~2)") == Rows{0, 1, 2, 3, 4, 5, 6});
  CHECK(index.Text(R"("red red fox"~1)") == Rows{5, 6});
  CHECK(index.Text(R"("red red"~3)") == Rows{5, 6});
  CHECK(index.Text(R"("red a fox"~1)") == Rows{3, 6});
}

TEST_CASE("a phrase prefix tries every ending", "[query]") {
  std::vector<std::string> texts = {"big bad", "bad big", "a big badger"};
  for (int i = 0; i < 80; ++i) texts.push_back(Cat("big ba", i));
  MemoryIndex index = Prose(texts);
  CHECK(index.Text(R"("big ba"*)").size() == 82);
  CHECK(index.Text(R"("big bad"*)") == Rows{0, 2});
  CHECK(index.Text(R"("a big b"*)") == Rows{2});
  CHECK(index.Text(R"("Badg"*)") == Rows{2});
  CHECK(index.Text(R"("big x"*)").empty());
}

TEST_CASE("patterns, regular expressions and fuzzy terms match tokens", "[query]") {
  MemoryIndex index = Prose({"Colour", "color", "collar", "cloud", "Été"});
  CHECK(index.Text("t:/colou?r/") == Rows{0, 1});
  CHECK(index.Text("/c.*[^r]/ OR É?É") == Rows{3, 4});
  CHECK(index.Text("color~0") == Rows{1});
  CHECK(index.Text("Color~1") == Rows{0, 1});
  CHECK(index.Text("color~") == Rows{0, 1, 2});
  CHECK(index.Text("lcoud~1") == Rows{3});
  CHECK(index.Text("t:[COLLAR TO colour}") == Rows{1, 2});
  CHECK(index.Text("t:((color OR cloud) NOT (cloud OR x))") == Rows{1});
}

TEST_CASE("keywords are matched whole, however long or odd", "[query]") {
  const std::string lengthy(300, 'k');
  MemoryIndex index(Ok(BuildSplit(Bodies({"a::b::cat", lengthy, "/usr/bin", "x~1"}) + "{}")));
  CHECK(index.Text(R"(t:a\:\:b\:\:c*)") == Rows{0});
  CHECK(index.Text("t:*") == Rows{0, 1, 2, 3});
  CHECK(index.Where(Cat("t == '", lengthy, "'")) == Rows{1});
  CHECK(index.Text(R"(t:/usr/bin OR t:x\~1)") == Rows{2, 3});
}

TEST_CASE("dates have many spellings, and keep their nanoseconds", "[query]") {
  MemoryIndex index(
      Ok(BuildSplit(Bodies({"2024-05-01T12:00:00.123456789Z", "2024-05-02T00:00:00Z"}))));
  CHECK(index.Text("t:>=2024-05-01T12:00:00.123456789Z") == Rows{0, 1});
  CHECK(index.Text("t:>=2024-05-01T12:00:00.123456790Z") == Rows{1});
  CHECK(index.Text("t:>=1714564800123456790") == Rows{1});
  CHECK(index.Text("t:2024-05-01T12:00:00Z") == Rows{0});
  CHECK(index.Text("t:2024-05-01T12:00:00.123Z").empty());
  CHECK(index.Text("t:2024/05/02") == Rows{1});
  CHECK(index.Text("t:1714608000000") == Rows{1});
  CHECK(index.Text(R"(t:"Wed, 01 May 2024 20:00:00 EDT")") == Rows{1});
  CHECK_THAT(Message(index.Search({.text = "t:[2024-05-01TXYZ TO *]"})),
             Catch::StartsWith("text, position 4: "));
}

TEST_CASE("default fields can be named and boosted", "[query]") {
  MemoryIndex index(Ok(BuildSplit(R"({"a":"x","b":"y","n":7})"
                                  "\n"
                                  R"({"a":"y","b":"x","n":8})")));
  const auto rows = [&](const std::string& text, std::vector<std::string> fields) {
    return RowsOf(Ok(index.Search({.text = text, .default_fields = std::move(fields)})));
  };
  CHECK(rows("x", {"b"}) == Rows{1});
  CHECK(rows("x", {"a", "b^2"}) == Rows{1, 0});
  CHECK(rows("8 OR y", {"n", "a"}) == Rows{1});
  CHECK(rows(">7", {"n"}) == Rows{1});
  CHECK_THAT(Message(index.Search({.text = "x", .default_fields = {"n"}})),
             Catch::Contains("has type int"));
  CHECK_THAT(Message(index.Search({.text = "x", .default_fields = {"c"}})),
             Catch::Contains("unknown field"));
}

TEST_CASE("Chinese, Japanese and Korean text is findable without being asked for", "[query]") {
  MemoryIndex chinese(Ok(BuildSplit(Bodies({"北京是中国的首都", "上海是一座大城市"}))));
  CHECK(chinese.Info().fields[0].tokenizer == "chinese_compatible");
  CHECK(chinese.Text("中国") == Rows{0});
  CHECK(chinese.Text("国中").empty());

  MemoryIndex mixed(Ok(BuildSplit(
      Bodies({"東京タワーに行きました", "나는 서울에서 살고 있습니다", "コーヒーを飲みます"}))));
  CHECK(mixed.Text("タワー") == Rows{0});
  CHECK(mixed.Text("서울") == Rows{1});
  CHECK(mixed.Text("ます") == Rows{2});
  CHECK(mixed.Where("t like '%京タ%'") == Rows{0});
}

TEST_CASE("a field's tokenizer applies to queries too", "[query]") {
  MemoryIndex stemmed = Prose({"He runs daily", "a runner"}, "en_stem");
  CHECK(stemmed.Text(R"("running daily")") == Rows{0});
  CHECK(stemmed.Where("t like '%runs%'") == Rows{0});
  MemoryIndex folded = Prose({"Crème brûlée"}, "folded");
  CHECK(folded.Text("creme BRÛL*") == Rows{0});
}

TEST_CASE("text that is being typed ends with a prefix", "[query]") {
  MemoryIndex index = Prose({"red fox", "red foxglove", "fox red", "redwood"});
  CHECK(AsTyped(index, "re") == Rows{0, 1, 2, 3});
  CHECK(AsTyped(index, "red ") == Rows{0, 1, 2});
  CHECK(AsTyped(index, "red foxg") == Rows{1});
  CHECK(AsTyped(index, R"("red fo)") == Rows{0, 1});
  CHECK(AsTyped(index, "red AND") == Rows{0, 1, 2});
  CHECK(AsTyped(index, "(foxglove OR") == Rows{1});
  CHECK(AsTyped(index, "red -fox") == Rows{1});
  CHECK(AsTyped(index, "fox t:") == Rows{0, 2});
  CHECK(AsTyped(index, "red:foxg") == Rows{1});
  CHECK(AsTyped(index, ") red) foxg") == Rows{1});
  // The word itself ranks above its completions.
  CHECK(RowsOf(Ok(index.Search({.text = "fox", .prefix = true}))).back() == 1);
}

TEST_CASE("typed text that says nothing yet finds nothing, and hides nothing", "[query]") {
  MemoryIndex index(Ok(BuildSplit(R"({"t":"the red fox ran off","at":"2024-05-01"}
{"t":"the old owl flew off","at":"2024-05-02"})")));
  for (const char* text : {"%%%", "t:%", "% #", "% OR #", "(%)", "% -red", "at:2024-0"}) {
    CAPTURE(text);
    CHECK(AsTyped(index, text).empty());
  }
  for (const char* text : {"red %", "% red", "red OR %", "red (% #)", "red -%", "red at:2024-0"}) {
    CAPTURE(text);
    CHECK(AsTyped(index, text) == Rows{0});
  }
}

TEST_CASE("a plus sign requires its word, even beside OR", "[query]") {
  MemoryIndex index = Prose({"disk", "disk full", "full"});
  CHECK(index.Text("+disk OR full") == Rows{0, 1});
  CHECK(index.Text("full OR +disk") == Rows{0, 1});
  CHECK(index.Text("+disk OR +full") == Rows{1});
  CHECK(index.Text("(+disk) OR full") == Rows{0, 1, 2});
}

TEST_CASE("no start of a query fails while it is being typed", "[query]") {
  MemoryIndex index(Ok(BuildSplit(R"({"t":"a b c d e","n":1,"at":"2024-05-01","ok":true})")));
  const std::string text = GENERATE(
      R"(t:("a b"~2 OR c^2.5) -n:[-1 TO 5} AND NOT at:>=2024-05-01T10:00:00Z ok:true n:IN [1 2] é\: /(a|b)+/ x~1 'q r'*)",
      R"(}{ ][ ^^ ~9 "" :: nope:x n:y \ *? t:/(/ AND OR NOT)");
  for (size_t size = 0; size <= text.size(); ++size) {
    INFO(text.substr(0, size));
    CHECK(Message(index.Search({.text = text.substr(0, size), .prefix = true})) == "no error");
  }
}

}  // namespace
}  // namespace packseek::test
