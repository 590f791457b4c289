#pragma once

#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "collection/manifest.h"
#include "collection/open_fragment.h"
#include "search/searcher.h"

namespace packseek {

// One version of a collection, to search.
class Snapshot final : public IndexSet {
 public:
  Snapshot(Manifest manifest, const KeyProvider* keys, uint64_t cache_bytes)
      : manifest_(std::move(manifest)), keys_(keys), cache_bytes_(cache_bytes), catalog_(keys) {}

  IndexInfo Info() const override;
  Task<std::vector<std::vector<FieldInfo>>> JsonPaths() override;
  Task<SearchResult> Search(ParsedRequest request) override;
  std::string EntryAt(const std::string& file, uint64_t offset) const override;
  void Forget() override { open_.clear(); }

  // Those that its selector chooses, and in which the catalog leaves a match possible.
  Task<std::vector<Fragment>> Candidates(const ParsedRequest& request);
  // Searches just these. With `all_rows`, there must be at most one.
  Task<SearchResult> SearchIn(const std::vector<Fragment>& fragments, ParsedRequest request);

 private:
  using OpenFragments = std::vector<std::shared_ptr<OpenFragment>>;

  Task<std::shared_ptr<OpenFragment>> Open(const Fragment& fragment, uint64_t cache_bytes);
  Task<OpenFragments> OpenAll(const std::vector<Fragment>& fragments);
  Task<std::vector<Fragment>> Selected(const SearchRequest& request);

  Manifest manifest_;
  const KeyProvider* keys_;
  uint64_t cache_bytes_;
  CatalogReader catalog_;
  std::map<Ulid, std::shared_ptr<OpenFragment>> open_;
};

// For Searcher::OpenSet. Without `version`, the latest. `options.keys` must outlive the result.
Task<std::unique_ptr<IndexSet>> OpenCollection(Searcher::Options options,
                                               std::optional<uint64_t> version);

}  // namespace packseek
