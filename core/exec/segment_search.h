#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "exec/aggregate/aggregation.h"
#include "exec/bind/binder.h"
#include "exec/rank/sorting.h"
#include "exec/rank/top_rows.h"

namespace packseek {

// A row that may be a hit.
struct Candidate {
  uint32_t row = 0;
  std::optional<float> score;
  SortValues values;
};

// What one search does in one part of an index, short of reading documents.
class SegmentSearch {
 public:
  using Aggregations = std::span<const std::unique_ptr<Aggregation>>;

  SegmentSearch(const ParsedRequest& request, SegmentReader& segment, Binding binding,
                bool is_only_part)
      : request_(request),
        segment_(segment),
        binding_(std::move(binding)),
        is_only_part_(is_only_part) {}

  // Finds the fields that the request's other options name.
  Status BindOptions(Aggregations aggregations, Names& names);

  // Adds to the aggregations too.
  Task<> Run();

  uint64_t count() const { return count_; }
  // Only if all rows were asked for.
  const RowSet& matches() const { return matches_; }
  std::vector<Candidate>& candidates() { return candidates_; }
  std::span<const QueryTerms> query_terms() const { return binding_.query_terms; }
  void Explain(Explanation out) const;

 private:
  Status BindAggregation(Aggregation& aggregation, Names& names);
  Task<RowSet> MatchFirstRows(const RowSet& all, Estimate estimate);
  Task<bool> TryScorer();
  void AddCandidates(std::span<const ScoredRow> best);
  Task<> ChooseCandidates(const RowSet& matches);
  Task<> Sort(const RowSet& matches);

  const ParsedRequest& request_;
  SegmentReader& segment_;
  Binding binding_;
  bool is_only_part_;
  std::vector<ValueReaders> sort_readers_;
  std::vector<std::pair<Aggregation*, std::unique_ptr<ValueReader>>> aggregation_readers_;

  uint64_t count_ = 0;
  std::vector<Candidate> candidates_;
  RowSet matches_;
  std::string method_;
};

}  // namespace packseek
