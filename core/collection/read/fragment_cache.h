#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "collection/model/catalog_page.h"
#include "collection/read/open_fragment.h"

namespace packseek {

using OpenFragments = std::vector<std::shared_ptr<OpenFragment>>;

// The pages and the fragments of a collection that are open. As they never change, its versions
// can share them.
class FragmentCache {
 public:
  // `keys` must outlive it.
  FragmentCache(const KeyProvider* keys, uint64_t bytes)
      : keys_(keys), bytes_(bytes), catalog_(keys) {}

  CatalogReader& catalog() { return catalog_; }

  // Each gets the share of the memory that it has of the collection's `total_bytes`.
  Task<OpenFragments> Open(const std::vector<Fragment>& fragments, uint64_t total_bytes);
  // Null unless that split is open.
  const OpenFragment* Named(const std::string& name) const;

  // Closes those that nothing has asked for since the last call, and drops the pages, of which
  // each commit outdates some.
  void CloseIdle();
  void CloseAll() { open_.clear(); }

 private:
  struct Entry {
    std::shared_ptr<OpenFragment> fragment;
    bool is_idle = false;
  };

  Task<std::shared_ptr<OpenFragment>> OpenOne(const Fragment& fragment, uint64_t cache_bytes);

  const KeyProvider* keys_;
  uint64_t bytes_;
  CatalogReader catalog_;
  std::map<std::string, Entry> open_;  // By the ids of the split and of its delete log.
};

}  // namespace packseek
