#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "exec/bind/binder.h"
#include "exec/partial_result.h"
#include "exec/rank/sorting.h"
#include "exec/rank/top_rows.h"

namespace packseek {

// What one search does in one segment, short of reading documents.
class SegmentSearch {
 public:
  // With `is_only_segment`, its candidates need not compare with those of any other.
  SegmentSearch(const ParsedRequest& request, SegmentReader& segment, Binding binding,
                bool is_only_segment)
      : request_(request),
        segment_(segment),
        binding_(std::move(binding)),
        is_only_segment_(is_only_segment) {}

  // Finds the fields that the request's other options name.
  Status BindOptions(ResultMerger::Aggregations aggregations, Names& names);

  // Searches, and adds what it finds to `merger` as segment `number`.
  Task<> Run(uint32_t number, ResultMerger& merger);

  // Only if all rows were asked for.
  const RowSet& matches() const { return matches_; }
  std::span<const QueryTerms> query_terms() const { return binding_.query_terms; }
  void Explain(Explanation out) const;

 private:
  struct Collector {
    const Aggregation* aggregation = nullptr;
    size_t number = 0;  // Of its state.
    std::unique_ptr<ValueReader> reader;
  };

  Status BindAggregation(const Aggregation& aggregation, size_t number, Names& names);
  Task<> Find();
  Task<RowSet> MatchFirstRows(const RowSet& all, Estimate estimate);
  Task<bool> TryScorer();
  void AddCandidates(std::span<const ScoredRow> best);
  Task<> ChooseCandidates(const RowSet& matches);
  Task<> Sort(const RowSet& matches);

  const ParsedRequest& request_;
  SegmentReader& segment_;
  Binding binding_;
  bool is_only_segment_;
  std::vector<ValueReaders> sort_readers_;
  std::vector<Collector> collectors_;

  PartialResult found_;
  RowSet matches_;
  std::string method_;
};

}  // namespace packseek
