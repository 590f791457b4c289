#pragma once

#include <memory>
#include <string>
#include <vector>

#include "collection/model/catalog_page.h"
#include "collection/read/open_fragment.h"
#include "io/named_cache.h"

namespace packseek {

// Opens the pages and the fragments of one collection, and keeps them in the block cache. They
// never change, so all versions and all threads can share them.
class FragmentCache {
 public:
  // `keys` must outlive it.
  explicit FragmentCache(const KeyProvider* keys) : keys_(keys), catalog_(keys) {}

  CatalogReader& catalog() { return catalog_; }

  // They stay open at least as long as the result is held.
  Task<OpenFragments> Open(const std::vector<Fragment>& fragments);
  // As IndexFile::EntryAt, for a split that was opened lately.
  std::string EntryAt(const std::string& split, uint64_t offset) const;

  void CloseAll() { open_.Clear(); }

 private:
  Task<> OpenOne(const Fragment& fragment, std::shared_ptr<OpenFragment>& open);

  const KeyProvider* keys_;
  CatalogReader catalog_;
  NamedCache<OpenFragment> open_;  // By the ids of the split and of its delete log.
  NamedCache<const std::vector<EntryInfo>> entries_;  // By the name of the split.
};

}  // namespace packseek
