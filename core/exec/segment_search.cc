#include "exec/segment_search.h"

#include <algorithm>
#include <utility>

#include "base/json.h"

namespace packseek {

Status SegmentSearch::BindOptions(ResultMerger::Aggregations aggregations, Names& names) {
  for (const SortKey& key : request_.sort) {
    ValueReaders& readers = sort_readers_.emplace_back();
    if (key.field == SortKey::kScore) {
      readers.push_back(ScoreReader(*binding_.clause));
    } else {
      ASSIGN_OR_RETURN(readers, names.Readers(segment_, key.field, {"sort"}));
    }
  }
  found_.aggregations = std::vector<AggregationState>(aggregations.size());
  for (size_t i = 0; i < aggregations.size(); ++i)
    RETURN_IF_ERROR(BindAggregation(*aggregations[i], i, names));
  for (const std::string& name : request_.asked.snippets) {
    RETURN_IF_ERROR(names.Find(segment_, name, {"snippets"}).status());
  }
  for (const std::string& name : request_.asked.fields.value_or(std::vector<std::string>())) {
    RETURN_IF_ERROR(names.Mention(segment_, name, {"fields"}));
  }
  return OkStatus();
}

Status SegmentSearch::BindAggregation(const Aggregation& aggregation, size_t number, Names& names) {
  const Place place = {aggregation.option()};
  ASSIGN_OR_RETURN(ValueReaders readers, names.Readers(segment_, aggregation.field(), place));
  for (std::unique_ptr<ValueReader>& reader : readers) {
    const std::string_view lacking = aggregation.Lacks(reader->type());
    if (lacking.empty()) {
      collectors_.push_back({&aggregation, number, std::move(reader)});
    } else if (readers.size() == 1) {
      return place.Error("field ", Quoted(aggregation.field()), " has type ", Name(reader->type()),
                         ", and this needs ", lacking);
    }
  }
  return OkStatus();
}

Task<> SegmentSearch::Run(uint32_t number, ResultMerger& merger) {
  co_await Find();
  found_.are_candidates = segment_.gave_candidates();
  for (Candidate& candidate : found_.candidates) candidate.segment = number;
  Task<> merge = merger.Add(std::move(found_));
  co_await std::move(merge);
}

Task<> SegmentSearch::Find() {
  Clause& clause = *binding_.clause;
  const uint64_t wanted = request_.wanted();
  const bool needs_all_rows = request_.has_aggregations() || (wanted > 0 && !request_.sort.empty());
  Goal goal = wanted == 0 ? Goal::kCount : Goal::kFirstRows;
  if (needs_all_rows || request_.is_ranked) goal = Goal::kAllRows;
  if (request_.needs_documents(segment_.has_whole_rows())) co_await segment_.ExpectDocuments();
  const Estimate estimate = co_await clause.Prepare(goal);
  found_.count = estimate.rows;

  const uint64_t skipped =
      is_only_segment_ && !request_.has_aggregations() ? request_.asked.offset : 0;
  const bool has_count = estimate.exact || !request_.asked.count;
  if ((has_count && goal == Goal::kCount) || (estimate.exact && estimate.rows <= skipped)) {
    method_ = "counted without matching";
    co_return;
  }
  const RowSet all = RowSet::Span(0, segment_.row_count());
  bool walked = false;
  if (has_count && request_.is_ranked && !needs_all_rows && !request_.asked.all_rows) {
    const bool could = co_await TryScorer();
    walked = could;
  }
  if (has_count && goal == Goal::kFirstRows) {
    const RowSet first = co_await MatchFirstRows(all, estimate);
    co_await ChooseCandidates(first);
    method_ = "took the first matches";
  } else if (walked) {
    method_ = "ranked by walking its cached postings";
  } else if (!request_.asked.count && !needs_all_rows) {
    const Pruned pruned = co_await BestWithPruning(clause, segment_.row_count(), wanted);
    AddCandidates(pruned.best);
    method_ =
        Cat("ranked by block maxima, trying ", pruned.rows_tried, " of ", all.size(), " rows");
  } else {
    const RowSet matches = co_await clause.Match(all);
    found_.count = matches.size();
    method_ = Cat("matched ", found_.count, " of ", all.size(), " rows");
    if (request_.asked.all_rows) matches_ = matches;
    if (matches.empty()) co_return;
    std::vector<Task<>> tasks;
    if (wanted > 0) tasks.push_back(ChooseCandidates(matches));
    for (const Collector& each : collectors_)
      tasks.push_back(
          each.aggregation->Collect(*each.reader, matches, found_.aggregations[each.number]));
    co_await All(tasks);
  }
}

// If finding all matches would be a large read, this tries a stretch that should hold enough.
Task<RowSet> SegmentSearch::MatchFirstRows(const RowSet& all, Estimate estimate) {
  constexpr uint64_t kMargin = 16;
  constexpr uint64_t kShortestStretch = 4096;
  Clause& clause = *binding_.clause;
  const uint64_t count = std::clamp<uint64_t>(estimate.rows, 1, std::max<uint64_t>(all.size(), 1));
  const uint64_t wanted = std::min(request_.wanted(), estimate.exact ? count : all.size());
  const uint64_t length =
      std::max(kShortestStretch, std::min(all.size(), all.size() * wanted / count) * kMargin);
  const RowSet stretch = RowSet::Span(0, std::min(all.size(), length));
  if (clause.Cost(all) > clause.Cost(stretch) + kRoundTripBytes) {
    RowSet first = co_await clause.Match(stretch);
    if (first.size() >= wanted) co_return first;
  }
  RowSet matches = co_await clause.Match(all);
  co_return matches;
}

Task<bool> SegmentSearch::TryScorer() {
  const std::optional<std::vector<ScoredRow>> best =
      co_await BestByScorer(*binding_.clause, segment_.row_count(), request_.wanted());
  if (best) AddCandidates(*best);
  co_return best.has_value();
}

void SegmentSearch::AddCandidates(std::span<const ScoredRow> best) {
  for (const ScoredRow hit : best) found_.candidates.push_back({hit.row, hit.score});
}

Task<> SegmentSearch::ChooseCandidates(const RowSet& matches) {
  if (!request_.sort.empty()) {
    co_await Sort(matches);
  } else if (request_.is_ranked) {
    // Walking passes over most rows, where this would score them all.
    constexpr uint64_t kWorthAScorer = 100;
    if (matches.size() / kWorthAScorer > request_.wanted()) {
      const bool walked = co_await TryScorer();
      if (walked) co_return;
    }
    const std::vector<ScoredRow> best =
        co_await BestOf(*binding_.clause, matches, request_.wanted());
    AddCandidates(best);
  } else {
    for (const uint32_t row : matches.First(request_.wanted())) found_.candidates.push_back({row});
  }
}

Task<> SegmentSearch::Sort(const RowSet& matches) {
  const Sorter sorter(request_.sort, sort_readers_);
  const RowSet shortlist = co_await sorter.Shortlist(matches, request_.wanted());
  std::vector<SortValues> values = co_await sorter.ValuesOf(shortlist, !is_only_segment_);
  for (const uint32_t row : shortlist.ToVector()) {
    Candidate candidate = {row, std::nullopt, std::move(values[found_.candidates.size()])};
    for (size_t key = 0; key < request_.sort.size(); ++key) {
      const std::optional<Value>& value = candidate.values[key];
      if (request_.sort[key].field == SortKey::kScore && value) candidate.score = value->AsDouble();
    }
    found_.candidates.push_back(std::move(candidate));
  }
}

void SegmentSearch::Explain(Explanation out) const { binding_.clause->Explain(out.Add(method_)); }

}  // namespace packseek
