// What a search has found in some segments, and how that is merged. The segments of a split, the
// fragments of a collection and the servers of a cluster all go through this.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "exec/aggregate/aggregation.h"
#include "exec/rank/sorting.h"
#include "query/request.h"

namespace packseek {

// A row that may be a hit.
struct Candidate {
  uint32_t row = 0;  // Within its segment.
  std::optional<float> score;
  SortValues values;
  uint32_t segment = 0;  // Ties go to the lower number.
};

struct PartialResult {
  uint64_t count = 0;
  // Whether an index could only say which rows may match, as in SearchResult.
  bool are_candidates = false;
  std::vector<Candidate> candidates;
  std::vector<AggregationState> aggregations;  // As ResultMerger lists them.
};

// Adds up the partial results of one request, in whichever order they come.
//
// What it holds counts against the memory budget, so it must not outlive the search's context.
class ResultMerger {
 public:
  using Aggregations = std::span<const std::unique_ptr<Aggregation>>;

  // `request` must outlive it.
  explicit ResultMerger(const ParsedRequest& request) : request_(request) {}

  // Makes the request's aggregations, and must come first. With `is_one_segment`, they may drop
  // what only a second segment could have made matter.
  Status Start(bool is_one_segment);
  Aggregations aggregations() const { return aggregations_; }

  // Calls may overlap.
  Task<> Add(PartialResult partial);

  // The best candidates so far, in order, without those that the request's offset skips.
  std::span<const Candidate> Page();

  // Either of these ends it. The first fills in all of a result but its hits, and the second gives
  // what another merger can add.
  Task<> Report(SearchResult& result) const;
  PartialResult TakePartial();

 private:
  void KeepBestCandidates();

  const ParsedRequest& request_;
  std::vector<std::unique_ptr<Aggregation>> aggregations_;
  PartialResult sum_;
  Reservation memory_;
};

}  // namespace packseek
