#include "support/memory_index.h"

namespace packseek::test {
namespace {

constexpr std::string_view kAnimals = R"(
{"n":1,"tag":"cart-api","ok":true,"body":"the quick red fox","at":"2024-05-01T10:00:00Z","a b":"x"}
{"n":2,"tag":"a::b::cat","ok":false,"body":"red red fox, and a dog","at":"2024-05-02T10:00:00Z"}
{"n":-3,"tag":"it's","body":"The fox is red","m":{"u":"x"}}
{"n":16,"tag":"7_up","ok":true,"body":["a lazy red","fox cub"],"m":{"u":{"n":"x"}}}
)";

MemoryIndex Animals() { return MemoryIndex(Ok(BuildSplit(kAnimals, {{"body", "text"}}))); }

TEST_CASE("filters take Milvus's spellings and SQL's", "[query]") {
  MemoryIndex index = Animals();
  const auto [filter, rows] = GENERATE(table<std::string, Rows>({
      {"", {0, 1, 2, 3}},
      {"n = 1 Or n==2", {0, 1}},
      {"n <> 1 && !(n < 0)", {1, 3}},
      {"not n == 1", {1, 2, 3}},
      {"n == 1 || n == 2 and ok", {0}},
      {"n > 1.5", {1, 3}},
      {"n == 2.0", {1}},
      {"n == 2.5", {}},
      {"2 >= n", {0, 1, 2}},
      {"-3 < n <= 2", {0, 1}},
      {"16 > n >= - 3", {0, 1, 2}},
      {"n not between 1 and 2", {2, 3}},
      {"n in [0x10, 0b10, 1e0,]", {0, 1, 3}},
      {"n == 020", {3}},
      {"n NOT IN (1, 2)", {2, 3}},
      {"n in []", {}},
      {"n < 99999999999999999999999", {0, 1, 2, 3}},
      {"not ok", {1}},
      {"ok is null", {2}},
      {"ok IS NOT NULL and TRUE", {0, 1, 3}},
      {"false", {}},
      {R"(tag == 'it\'s' or tag == "\x37\137\u0075p")", {2, 3}},
      {R"(tag like r"7\_%")", {3}},
      {R"(tag not like "%a%")", {2, 3}},
      {R"(at >= "2024-05-02")", {1}},
      {R"(at == "2024-05-01T12:00:00+02:00")", {0}},
      {R"(at < "9999-12-31")", {0, 1}},
      {R"(`a b` == "x")", {0}},
      {R"(m["u"] == "x" or m.u.n == "x")", {2, 3}},
      {"exists m", {2, 3}},
      {R"(body == "The fox is red")", {2}},
      {R"(body == "the fox is red")", {}},
      {R"(body like "%ed fo%")", {0, 1}},
      {R"(body like "fox%")", {3}},
      {R"(array_contains_all(body, ["fox cub", "a lazy red"]))", {3}},
  }));
  CHECK(index.Where(filter) == rows);
}

TEST_CASE("text queries follow Quickwit", "[query]") {
  MemoryIndex index = Animals();
  const auto [text, rows] = GENERATE(table<std::string, Rows>({
      {"RED fox", {0, 1, 2, 3}},
      {"fox AND dog", {1}},
      {"dog OR cub AND lazy", {1, 3}},
      {"quick OR dog -the", {1}},
      {"dog OR NOT the", {1, 3}},
      {"quick dog OR cub", {0}},
      {"+fox NOT dog", {0, 2, 3}},
      {"-dog", {0, 2, 3}},
      {"body:((quick OR dog) NOT (the OR cub))", {1}},
      {R"("red fox")", {0, 1}},
      {R"("red red fox")", {1}},
      {"red-fox", {0, 1}},
      {"'fox the'", {0, 2}},
      {"!!!", {}},
      {"*", {0, 1, 2, 3}},
      {"Qui* OR d?g", {0, 1}},
      {"tag:cart", {}},
      {"tag:cart*", {0}},
      {"tag:it's", {2}},
      {R"(tag:a\:\:b\:\:c*)", {1}},
      {"tag:IN [7_up cart-api]", {0, 3}},
      {"n:-3 OR ok:false", {1, 2}},
      {"n:(-3 OR 1)", {0, 2}},
      {"n:[1 TO 16}", {0, 1}},
      {"n:{1 TO *]", {1, 3}},
      {"at:>=2024-05-01T10:00:01Z", {1}},
      {"-ok:true", {1, 2}},
      {"m.u:*", {2, 3}},
  }));
  CHECK(index.Text(text) == rows);
}

TEST_CASE("a wrong query names the place and the cause", "[query]") {
  MemoryIndex index = Animals();
  const auto [request, message] = GENERATE(table<SearchRequest, std::string>({
      {{.where = "n == 1 adn ok"},
       R"(where, position 8: expected "and", "or" or the end, found "adn")"},
      {{.where = "n >"}, "where, position 4: expected a field name or a constant, found the end"},
      {{.where = "(n == 1"}, "where, position 8: expected \")\", found the end"},
      {{.where = "tag == \"é\" and tga == 1"},
       R"(where, position 16: unknown field "tga"; did you mean "tag"?)"},
      {{.where = "tag == \"x"}, "where, position 8: this quote is never closed"},
      {{.where = "tag == 5"},
       R"(where, position 8: field "tag" has type keyword and must be compared with a string in quotes, not 5)"},
      {{.where = "n like \"1%\""},
       R"(where, position 1: field "n" has type int, and a pattern needs strings)"},
      {{.where = "n == null"}, R"(where, position 6: to test for null, write "is null")"},
      {{.where = "n == 09"}, R"(where, position 6: "09" is not a number)"},
      {{.where = "1 < n > 0"}, "where, position 7: both sides of a range must point the same way"},
      {{.where = R"(tag like "7\_")"},
       R"(where, position 12: unknown escape; write a backslash as \\, or use r"...")"},
      {{.where = "n % 0 == 1"}, "where, position 5: this divides by zero"},
      {{.where = "random_sample(0.1)"},
       R"(where, position 1: the function "random_sample" is not supported)"},
      {{.where = "st_covers(n, 1)"},
       R"(where, position 1: the function "st_covers" is not supported)"},
      {{.where = std::string(100'000, '(')}, "where, position 65: nested more than 64 levels deep"},
      {{.text = std::string(100'000, '-')}, "text, position 65: nested more than 64 levels deep"},
      {{.text = "fox AND"}, "text, position 8: expected a word, found the end"},
      {{.text = "fox)"}, "text, position 4: expected a word or the end, found \")\""},
      {{.text = "red \"fox"}, "text, position 5: this quote is never closed"},
      {{.text = "red boyd:fox"}, R"(text, position 5: unknown field "boyd"; did you mean "body"?)"},
      {{.text = "\"red fox\"~"}, "text, position 10: after ~ must come a number from 0 to 10000"},
      {{.text = "fox~3"}, "text, position 4: after ~ must come a number from 0 to 2"},
      {{.text = "body:/fo(/"},
       R"(text, position 6: the regular expression "fo(": a parenthesis is never closed)"},
      {{.text = "at:>2024-05-01TXYZ"},
       R"(text, position 5: field "at" has type date and must be compared with a date such as )"
       R"("2024-05-01T12:00:00Z", not "2024-05-01TXYZ")"},
  }));
  const StatusOr<SearchResult> result = index.Search(request);
  CHECK(Message(result) == message);
  CHECK(absl::IsInvalidArgument(result.status()));
}

TEST_CASE("every prefix of a query is answered or refused", "[query]") {
  MemoryIndex index = Animals();
  const std::string where =
      R"(not (n in [1, -2e+3] or m["u"] like r"\%_") and 1<n<=0x2 && array_contains(tag, 'a\n'))";
  const std::string text =
      R"(+body:("red fox"^2 OR f?x*) -tag:IN [a\ b 'c'] n:{1 TO *] AND at:<=2024-05-01)";
  for (size_t size = 0; size <= std::max(where.size(), text.size()); ++size) {
    for (const SearchRequest& request :
         {SearchRequest{.where = where.substr(0, size)}, {.text = text.substr(0, size)}}) {
      const Status status = index.Search(request).status();
      CHECK((status.ok() ||
             (absl::IsInvalidArgument(status) && size < std::max(where.size(), text.size()))));
    }
  }
}

}  // namespace
}  // namespace packseek::test
