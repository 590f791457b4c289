// One server's share of a search: what it is asked, what it answers, and how answers are merged.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "collection/read/snapshot.h"

namespace packseek {

struct ShareOrder {
  // A server refuses any other, so that while a cluster is upgraded its share goes to the next.
  static constexpr uint64_t kProtocol = 2;

  uint64_t protocol = kProtocol;
  std::string options;  // The search's, as JSON.
  Manifest manifest;
  FragmentChoice choice;
  bool counts_terms = false;  // It does so instead of searching.
  // The terms to count besides its own or, for searching, the counts of the whole corpus.
  std::optional<TermStatistics> statistics;
};

struct ShareAnswer {
  TermStatistics statistics;
  // Its hits are those of the partial result's candidates, so they start at the first.
  SearchResult result;
  PartialResult partial;
};

std::string Encode(const ShareOrder& order);
std::string Encode(const ShareAnswer& answer);
StatusOr<ShareOrder> DecodeOrder(std::string_view bytes);
StatusOr<ShareAnswer> DecodeAnswer(std::string_view bytes);

// `request` is what the order's options say. All three must outlive the task.
Task<ShareAnswer> RunShare(Snapshot& snapshot, const ShareOrder& order,
                           const SearchRequest& request);

// Of fields and terms.
size_t CountEntries(const TermStatistics& statistics);
TermStatistics SumStatistics(const std::vector<ShareAnswer>& answers);

// Completes `result`, which is that of searching no fragment. `fragments` are all that were shared.
Task<SearchResult> MergeAnswers(std::vector<ShareAnswer>& answers, const ParsedRequest& request,
                                const std::vector<Fragment>& fragments, SearchResult result);

}  // namespace packseek
