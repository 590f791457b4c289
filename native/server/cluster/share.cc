#include "server/cluster/share.h"

#include <algorithm>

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

void AddTotals(const ValueTotals& more, ValueTotals& totals) {
  totals.count += more.count;
  if (more.min) totals.Cover(*more.min);
  if (more.max) totals.Cover(*more.max);
  totals.integers += more.integers;
  totals.floats.Add(more.floats.sum);
  totals.floats.lost += more.floats.lost;
  totals.has_floats |= more.has_floats;
}

void AddGathered(const Gathered& more, Gathered& gathered) {
  for (const auto& [value, count] : more.values) gathered.values[value] += count;
  for (const auto& [bucket, count] : more.buckets) gathered.buckets[bucket] += count;
  AddTotals(more.numbers, gathered.numbers);
  AddTotals(more.dates, gathered.dates);
}

// In the order that one search of all `fragments` gives.
std::vector<Hit> MergeHits(std::vector<ShareAnswer>& answers, const ParsedRequest& request,
                           const std::vector<Fragment>& fragments) {
  struct Ranked {
    Hit* hit;
    const SortValues* values;
    std::pair<size_t, uint32_t> place;
  };
  std::map<std::string, size_t> positions;
  for (const Fragment& fragment : fragments) positions.emplace(fragment.id.text, positions.size());
  std::vector<Ranked> all;
  for (ShareAnswer& answer : answers) {
    auto values = answer.sort_values.begin();
    for (Hit& hit : answer.result.hits)
      all.push_back({&hit, &*values++, {positions[hit.split], hit.row}});
  }
  std::sort(all.begin(), all.end(), [&](const Ranked& a, const Ranked& b) {
    if (const int order = CompareBy(request.sort, *a.values, *b.values)) return order < 0;
    return a.hit->score != b.hit->score ? a.hit->score > b.hit->score : a.place < b.place;
  });
  std::vector<Hit> hits;
  for (uint64_t i = request.asked.offset; i < std::min<uint64_t>(request.wanted(), all.size()); ++i)
    hits.push_back(std::move(*all[i].hit));
  return hits;
}

}  // namespace

Task<ShareAnswer> RunShare(Snapshot& snapshot, const ShareOrder& order,
                           const SearchRequest& request) {
  SearchRequest from_first = request;
  if (request.limit > 0) from_first.limit += request.offset;
  from_first.offset = 0;
  ParsedRequest parsed = co_await ParsedRequest::Of(from_first);
  const TermStatistics given = order.statistics.value_or(TermStatistics());
  ShareAnswer answer;
  if (order.counts_terms) {
    TermStatistics counted = co_await snapshot.CountTerms(order.choice, parsed, given);
    answer.statistics = std::move(counted);
    co_return answer;
  }

  GivenStatistics statistics(given);
  if (order.statistics) parsed.statistics = &statistics;
  Mergeable mergeable;
  SearchResult result = co_await snapshot.SearchIn(order.choice.fragments, parsed, &mergeable);
  answer.result = std::move(result);
  answer.sort_values = std::move(mergeable.sort_values);
  for (const std::unique_ptr<Aggregation>& aggregation : mergeable.aggregations)
    answer.aggregations.push_back(std::move(aggregation->gathered));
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

Status MergeAnswers(std::vector<ShareAnswer> answers, const ParsedRequest& request,
                    const std::vector<Fragment>& fragments, Mergeable& mergeable,
                    SearchResult& result) {
  if (result.plan && !answers.empty()) result.plan->steps.clear();
  for (const ShareAnswer& answer : answers) {
    if (answer.aggregations.size() != mergeable.aggregations.size() ||
        answer.sort_values.size() != answer.result.hits.size())
      return absl::InternalError("a server has answered another search");
    result.count += answer.result.count;
    result.are_candidates |= answer.result.are_candidates;
    for (size_t i = 0; i < answer.aggregations.size(); ++i)
      AddGathered(answer.aggregations[i], mergeable.aggregations[i]->gathered);
    if (!result.plan || !answer.result.plan) continue;
    for (const std::string& step : answer.result.plan->steps) result.plan->steps.push_back(step);
  }
  for (const std::unique_ptr<Aggregation>& aggregation : mergeable.aggregations) {
    if (aggregation->gathered.buckets.size() > kMostBuckets)
      return TooManyBuckets(aggregation->field());
    aggregation->Report(result);
  }
  result.hits = MergeHits(answers, request, fragments);
  return OkStatus();
}

}  // namespace packseek
