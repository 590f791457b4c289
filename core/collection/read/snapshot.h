#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "collection/model/manifest.h"
#include "collection/read/fragment_cache.h"
#include "exec/rank/shared_statistics.h"
#include "exec/run_search.h"
#include "index/searcher.h"

namespace packseek {

// What the catalog leaves of a search.
struct FragmentChoice {
  // Adds to the result of searching `fragments` what the catalog has answered.
  void Complete(const Manifest& manifest, SearchResult& result) const;

  std::vector<Fragment> fragments;
  // Those that scores depend on, pruned ones too, of which only the dictionaries are read. Empty
  // unless there are several, and the search is ranked.
  std::vector<Fragment> corpus;
  uint64_t unread_rows = 0;  // They match, but cannot be hits.
  uint64_t out_of = 0;       // How many fragments its plan says that there are.
};

// One version of a collection, as an index to search. Any threads may share it.
class Snapshot final : public IndexSet {
 public:
  Snapshot(Manifest manifest, std::shared_ptr<FragmentCache> cache)
      : manifest_(std::move(manifest)), cache_(std::move(cache)) {}
  Snapshot(Manifest manifest, const KeyProvider* keys)
      : Snapshot(std::move(manifest), std::make_shared<FragmentCache>(keys)) {}

  IndexInfo Info() const override;
  Task<std::vector<std::vector<FieldInfo>>> JsonPaths() override;
  Task<SearchResult> Search(ParsedRequest request) override;
  std::string EntryAt(const std::string& file, uint64_t offset) const override;
  void Forget() override { cache_->CloseAll(); }

  // A plan then counts only this tenant's fragments. The selector must still choose them.
  void ConfinePlansTo(std::string tenant) { tenant_ = std::move(tenant); }

  // Those that its selector chooses, and in which the catalog leaves a match possible.
  Task<std::vector<Fragment>> Candidates(const ParsedRequest& request);

  // The steps of a search, which several hosts may share out.
  Task<FragmentChoice> Choose(const ParsedRequest& request);
  // Counts in `share.corpus` the `terms`, and those that searching `share.fragments` needs.
  Task<TermStatistics> CountTerms(const FragmentChoice& share, ParsedRequest request,
                                  const TermStatistics& terms);
  // Searches just these, as RunSearch does. With `all_rows`, there must be at most one.
  Task<SearchResult> SearchIn(const std::vector<Fragment>& fragments, ParsedRequest request,
                              PartialResult* partial = nullptr);

 private:
  // `open` must outlive them.
  Task<std::vector<IndexSegment>> SegmentsOf(const std::vector<Fragment>& fragments,
                                             const OpenFragments& open, ParsedRequest& request);

  Manifest manifest_;
  std::shared_ptr<FragmentCache> cache_;
  std::string tenant_;
};

// For Searcher::OpenSet. Without `version`, the latest. `keys` must outlive the result.
Task<std::unique_ptr<IndexSet>> OpenCollection(const KeyProvider* keys,
                                               std::optional<uint64_t> version);

}  // namespace packseek
