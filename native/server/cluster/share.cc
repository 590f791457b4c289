#include "server/cluster/share.h"

#include <map>
#include <utility>

namespace packseek {
namespace {

class GivenStatistics final : public SharedStatistics {
 public:
  explicit GivenStatistics(const TermStatistics& given) : entries_(CountEntries(given)) {
    rows = given.rows;
    fields = given.fields;
  }

  Task<> Load() override {
    if (CountEntries(*this) != entries_) co_await absl::InternalError("a term was not counted");
  }

 private:
  size_t entries_;
};

}  // namespace

Task<ShareAnswer> RunShare(Snapshot& snapshot, const ShareOrder& order,
                           const SearchRequest& request) {
  SearchRequest from_first = request;
  if (request.limit > 0) from_first.limit += request.offset;
  from_first.offset = 0;
  const Scheduler& scheduler = co_await ThisScheduler();
  ParsedRequest parsed = co_await ParsedRequest::Of(from_first, &scheduler.context());
  const TermStatistics given = order.statistics.value_or(TermStatistics());
  ShareAnswer answer;
  if (order.counts_terms) {
    TermStatistics counted = co_await snapshot.CountTerms(order.choice, parsed, given);
    answer.statistics = std::move(counted);
    co_return answer;
  }

  GivenStatistics statistics(given);
  if (order.statistics) parsed.statistics = &statistics;
  SearchResult result = co_await snapshot.SearchIn(order.choice.fragments, parsed, &answer.partial);
  answer.result = std::move(result);
  co_return answer;
}

size_t CountEntries(const TermStatistics& statistics) {
  size_t count = 0;
  for (const auto& [name, field] : statistics.fields) count += 1 + field.rows_with.size();
  return count;
}

TermStatistics SumStatistics(const std::vector<ShareAnswer>& answers) {
  TermStatistics sum;
  for (const ShareAnswer& answer : answers) {
    sum.rows += answer.statistics.rows;
    for (const auto& [name, field] : answer.statistics.fields) {
      sum.fields[name].tokens += field.tokens;
      for (const auto& [term, rows] : field.rows_with) sum.fields[name].rows_with[term] += rows;
    }
  }
  return sum;
}

Task<SearchResult> MergeAnswers(std::vector<ShareAnswer>& answers, const ParsedRequest& request,
                                const std::vector<Fragment>& fragments, SearchResult result) {
  std::map<std::string, uint32_t> positions;
  for (const Fragment& fragment : fragments) positions.emplace(fragment.id.text, positions.size());
  ResultMerger merger(request);
  co_await merger.Start(/*is_one_segment=*/false);
  if (result.plan && !answers.empty()) result.plan->steps.clear();

  std::map<std::pair<uint32_t, uint32_t>, Hit*> hits;  // By segment and row.
  for (ShareAnswer& answer : answers) {
    std::vector<Candidate>& candidates = answer.partial.candidates;
    if (answer.partial.aggregations.size() != merger.aggregations().size() ||
        candidates.size() != answer.result.hits.size())
      co_await absl::InternalError("a server has answered another search");
    // Numbered among all fragments, ties fall as they would on one server.
    for (size_t i = 0; i < candidates.size(); ++i) {
      Hit& hit = answer.result.hits[i];
      candidates[i].segment = positions[hit.split];
      hits[{candidates[i].segment, candidates[i].row}] = &hit;
    }
    Task<> merge = merger.Add(std::move(answer.partial));
    co_await std::move(merge);
    if (!result.plan || !answer.result.plan) continue;
    for (const std::string& step : answer.result.plan->steps) result.plan->steps.push_back(step);
  }
  co_await merger.Report(result);
  for (const Candidate& candidate : merger.Page())
    result.hits.push_back(std::move(*hits[{candidate.segment, candidate.row}]));
  co_return result;
}

}  // namespace packseek
