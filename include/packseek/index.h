// Searching a split, a pack, a collection, or the splits that a Quickwit metastore.json lists.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "packseek/access.h"
#include "packseek/index_info.h"
#include "packseek/search.h"

namespace packseek {

// An index on disk or at a URL. It fetches only the bytes that searches need, and caches them.
// Any number of threads may search at once.
class Index {
 public:
  // Of a collection, it sees the one version that it opens.
  static absl::StatusOr<std::unique_ptr<Index>> Open(const std::string& target,
                                                     const AccessOptions& options = {});

  // Packs of different fields of one segment, searched as one. `fields` has one for each, or none.
  static absl::StatusOr<std::unique_ptr<Index>> OpenPacks(const std::vector<std::string>& targets,
                                                          std::vector<PackField> fields = {},
                                                          const AccessOptions& options = {});

  virtual ~Index() = default;

  virtual IndexInfo Inspect() const = 0;
  // Inspect's fields, and then the paths into its JSON fields that each split lists.
  virtual absl::StatusOr<std::vector<FieldInfo>> ListFields() = 0;

  // A wrong query fails with kInvalidArgument, and a damaged file with kDataLoss. If the file was
  // replaced, the search opens it again, once, and answers from the new one alone.
  virtual absl::StatusOr<SearchResult> Search(const SearchRequest& request) = 0;
};

}  // namespace packseek
