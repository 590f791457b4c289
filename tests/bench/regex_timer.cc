// Times `=~` against RE2, on all texts of one field of a split.
//
//   regex-timer SPLIT FIELD    Each line of input is a pattern. Prints a JSON object for each.

#include <re2/re2.h>

#include <algorithm>
#include <iostream>

#include "base/json_object.h"
#include "bench/stopwatch.h"
#include "packseek/index.h"
#include "text/automata/matcher.h"

namespace packseek::bench {
namespace {

Status TimePatterns(const std::string& target, const std::string& field) {
  ASSIGN_OR_RETURN(const auto index, Index::Open(target, {.memory_cache_bytes = 1 << 30}));
  ASSIGN_OR_RETURN(const SearchResult all, index->Search({.limit = UINT64_MAX}));
  std::vector<std::string> texts;
  for (const Hit& hit : all.hits)
    texts.emplace_back(Json::Parse(hit.doc)[field].String().value_or(""));

  for (std::string pattern; std::getline(std::cin, pattern);) {
    RETURN_IF_ERROR(SearchRegex(pattern).status());
    uint64_t their_count = 0;
    uint64_t our_count = 0;
    // Both compile the pattern in each round, as a search does.
    const double theirs = BestSeconds([&] {
      RE2::Options options;
      options.set_dot_nl(true);
      const RE2 regex(pattern, options);
      their_count = std::count_if(texts.begin(), texts.end(), [&](const std::string& text) {
        return RE2::PartialMatch(text, regex);
      });
    });
    const double ours = BestSeconds([&] {
      const std::shared_ptr<Matcher> matcher = *SearchRegex(pattern);
      our_count = std::count_if(texts.begin(), texts.end(),
                                [&](const std::string& text) { return matcher->Matches(text); });
    });
    const SearchRequest request = {
        .where = field + " =~ {pattern}", .limit = 0, .params = {{"pattern", pattern}}};
    StatusOr<SearchResult> result;
    const double search = BestSeconds([&] { result = index->Search(request); });
    RETURN_IF_ERROR(result.status());
    if (our_count != their_count || result->count != their_count)
      return absl::InternalError(Cat("RE2 finds other texts for ", pattern));
    std::cout << JsonObject()
                     .Raw("count", Cat(our_count))
                     .Raw("theirs", Cat(theirs))
                     .Raw("ours", Cat(ours))
                     .Raw("search", Cat(search))
                     .Close()
              << std::endl;
  }
  return OkStatus();
}

}  // namespace
}  // namespace packseek::bench

int main(int argc, char** argv) {
  const absl::Status status = argc == 3
                                  ? packseek::bench::TimePatterns(argv[1], argv[2])
                                  : absl::InvalidArgumentError("usage: regex-timer SPLIT FIELD");
  std::cerr << status.message();
  return status.ok() ? 0 : 1;
}
