// Matching and ranking keep to a search's memory budget, and look at its deadline.

#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {
namespace {

// Its deadline passes after so many looks.
class ExpiringContext final : public SearchContext {
 public:
  explicit ExpiringContext(uint64_t allowed) : allowed_(allowed) {}

  Status Check() override {
    return ++checks > allowed_ ? absl::DeadlineExceededError("too late") : OkStatus();
  }

  uint64_t checks = 0;

 private:
  uint64_t allowed_;
};

class PausingContext final : public SearchContext {
 public:
  bool WantsPause() override { return true; }
};

constexpr uint32_t kLimitedRows = 20'000;

const std::string& LimitedSplit() {
  static const std::string split = [] {
    std::string ndjson;
    for (uint32_t row = 0; row < kLimitedRows; ++row)
      ndjson +=
          Cat(R"({"n":)", row, R"(,"k":"k)", row, R"(","t":"all rows have w)", row % 7, "\"}\n");
    return Ok(BuildSplit(ndjson, {{"t", "text"}, {"k", "keyword"}}));
  }();
  return split;
}

std::string EvenNumbers(uint32_t count) {
  std::string list = "[0";
  for (uint32_t i = 1; i < count; ++i) list += Cat(",", 2 * i);
  return list + "]";
}

// One text in which most characters lead `a[ab]{20}c` to a new state.
std::string SplitOfRandomLetters() {
  Random random(1);
  std::string text(20'000, 'a');
  for (char& c : text) c = random.OneIn(2) ? 'a' : 'b';
  return Ok(BuildSplit(Cat(R"({"t":")", text, "\"}"), {{"t", "text"}}));
}

TEST_CASE("a search past its memory budget is refused, and gives all back", "[query]") {
  constexpr uint64_t kBudget = 400'000;
  std::string many_tests = "n == 0";
  for (int i = 0; i < 1000; ++i) many_tests += Cat(" or k like '%", i, "x'");
  const std::vector<SearchRequest> requests = {
      {.where = "n in " + EvenNumbers(20'000)},
      {.where = "n in {ids}", .params = {{"ids", Parameter::FromJson(EvenNumbers(20'000))}}},
      {.where = many_tests, .limit = 0, .rows = Rows{1}},
      {.text = R"("all rows have"~1)"},
      {.text = "all", .where = "n > 0"},
      {.limit = kLimitedRows}};
  MemoryIndex index(LimitedSplit());
  SearchContext context(kBudget);
  index.context = &context;
  for (const SearchRequest& request : requests) {
    CAPTURE(request.text, request.where.substr(0, 20));
    CHECK_THAT(Message(index.Search(request)), Catch::Contains("more than its 400000 bytes"));
    CHECK(context.Reserve(kBudget).ok());
    CHECK(Ok(index.Search({.where = "n in " + EvenNumbers(1000)})).count == 1000);
  }
}

TEST_CASE("long loops of a search can be stopped, and paused", "[query]") {
  const SearchRequest request =
      GENERATE(values<SearchRequest>({{.where = "n % 7 == 3"},
                                      {.where = "k =~ '7.*7'"},
                                      {.where = "t =~ 'w[35]'"},
                                      {.where = "n in " + EvenNumbers(5000)},
                                      {.text = R"("all have"~1)"}}));
  CAPTURE(request.text, request.where.substr(0, 20));
  MemoryIndex index(LimitedSplit());
  const SearchResult whole = Ok(index.Search(request));

  ExpiringContext expiring(4);
  index.context = &expiring;
  CHECK(absl::IsDeadlineExceeded(index.Search(request).status()));

  PausingContext pausing;
  index.context = &pausing;
  const SearchResult paused = Ok(index.Search(request));
  CHECK(paused.count == whole.count);
  CHECK(RowsOf(paused) == RowsOf(whole));
}

TEST_CASE("a regular expression keeps to the limits inside one text", "[query]") {
  MemoryIndex index(SplitOfRandomLetters());
  const SearchRequest request = {.where = "t !~ 'a[ab]{20}c'", .limit = 0};
  CHECK(Ok(index.Search(request)).count == 1);

  ExpiringContext expiring(20);
  index.context = &expiring;
  CHECK(absl::IsDeadlineExceeded(index.Search(request).status()));
  CHECK(expiring.checks < 25);

  SearchContext small(200'000);
  index.context = &small;
  CHECK(absl::IsResourceExhausted(index.Search(request).status()));
}

}  // namespace
}  // namespace packseek::test
