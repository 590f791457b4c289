#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "plan/binder.h"
#include "plan/ranking.h"
#include "plan/sorting.h"
#include "plan/summary.h"

namespace packseek {

// A row that may be a hit.
struct Candidate {
  uint32_t row = 0;
  std::optional<float> score;
  SortValues values;
};

// What one search does in one part of an index, short of reading documents.
class PartSearch {
 public:
  using Summaries = std::span<const std::unique_ptr<Summary>>;

  PartSearch(const ParsedRequest& request, Target& target, Binding binding, bool is_only_part)
      : request_(request),
        target_(target),
        binding_(std::move(binding)),
        is_only_part_(is_only_part) {}

  // Finds the fields that the request's other options name.
  Status BindOptions(Summaries summaries, Names& names);

  // Adds to the summaries too.
  Task<> Run();

  uint64_t count() const { return count_; }
  // Only if all rows were asked for.
  const RowSet& matches() const { return matches_; }
  std::vector<Candidate>& candidates() { return candidates_; }
  std::span<const Sought> sought() const { return binding_.sought; }
  void Explain(Explanation out) const;

 private:
  Status BindSummary(Summary& summary, Names& names);
  Task<RowSet> MatchFirstRows(const RowSet& all, Estimate estimate);
  Task<bool> TryWalking();
  void AddCandidates(std::span<const ScoredRow> best);
  Task<> ChooseCandidates(const RowSet& matches);
  Task<> Sort(const RowSet& matches);

  const ParsedRequest& request_;
  Target& target_;
  Binding binding_;
  bool is_only_part_;
  std::vector<ValueReaders> sort_readers_;
  std::vector<std::pair<Summary*, std::unique_ptr<ValueReader>>> summary_readers_;

  uint64_t count_ = 0;
  std::vector<Candidate> candidates_;
  RowSet matches_;
  std::string method_;
};

}  // namespace packseek
