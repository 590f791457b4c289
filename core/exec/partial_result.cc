#include "exec/partial_result.h"

#include <algorithm>
#include <utility>

namespace packseek {

Status ResultMerger::Start(bool is_one_segment) {
  const SearchRequest& asked = request_.asked;
  for (const std::string& field : asked.facets)
    aggregations_.push_back(NewFacet(field, asked.facet_limit, is_one_segment));
  for (const std::string& field : asked.metrics) {
    ASSIGN_OR_RETURN(aggregations_.emplace_back(), NewMetrics(field));
  }
  for (const auto& entry : asked.histograms) {
    ASSIGN_OR_RETURN(aggregations_.emplace_back(), NewHistogram(entry.first, entry.second));
  }
  sum_.aggregations = std::vector<AggregationState>(aggregations_.size());
  return OkStatus();
}

Task<> ResultMerger::Add(PartialResult partial) {
  assert(partial.aggregations.size() == aggregations_.size());
  sum_.count += partial.count;
  sum_.are_candidates |= partial.are_candidates;
  for (Candidate& candidate : partial.candidates) sum_.candidates.push_back(std::move(candidate));
  // Waiting for twice as many as are wanted keeps the cost of each one constant.
  if (sum_.candidates.size() / 2 > request_.wanted()) KeepBestCandidates();

  uint64_t bytes =
      sum_.candidates.size() * (sizeof(Candidate) + request_.sort.size() * sizeof(Value));
  for (size_t i = 0; i < aggregations_.size(); ++i) {
    Task<> merge =
        aggregations_[i]->Merge(std::move(partial.aggregations[i]), sum_.aggregations[i]);
    co_await std::move(merge);
    bytes += sum_.aggregations[i].footprint();
  }
  memory_ = Reservation();
  Reservation memory = co_await Reserve(bytes);
  memory_ = std::move(memory);
}

std::span<const Candidate> ResultMerger::Page() {
  KeepBestCandidates();
  const std::span<const Candidate> best = sum_.candidates;
  return best.subspan(std::min<uint64_t>(request_.asked.offset, best.size()));
}

Task<> ResultMerger::Report(SearchResult& result) const {
  result.has_count = request_.asked.count;
  result.count = result.has_count ? sum_.count : 0;
  result.are_candidates = sum_.are_candidates;
  for (size_t i = 0; i < aggregations_.size(); ++i)
    co_await aggregations_[i]->Report(sum_.aggregations[i], result);
}

PartialResult ResultMerger::TakePartial() {
  KeepBestCandidates();
  return std::move(sum_);
}

void ResultMerger::KeepBestCandidates() {
  std::vector<Candidate>& all = sum_.candidates;
  const auto end =
      all.begin() + static_cast<ptrdiff_t>(std::min<uint64_t>(request_.wanted(), all.size()));
  std::partial_sort(all.begin(), end, all.end(), [&](const Candidate& a, const Candidate& b) {
    if (const int order = CompareBy(request_.sort, a.values, b.values)) return order < 0;
    return a.score != b.score ? a.score > b.score
                              : std::pair(a.segment, a.row) < std::pair(b.segment, b.row);
  });
  all.erase(end, all.end());
}

}  // namespace packseek
