#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/file.h"
#include "packseek/index_info.h"
#include "query/request.h"

namespace packseek {

// Many splits under a catalog, each opened when a search first needs it. Any threads may share it.
class IndexSet {
 public:
  virtual ~IndexSet() = default;

  virtual IndexInfo Info() const = 0;
  // As in IndexFile, for each split.
  virtual Task<std::vector<std::vector<FieldInfo>>> JsonPaths() = 0;
  virtual Task<SearchResult> Search(ParsedRequest request) = 0;

  // As in IndexFile.
  virtual std::string EntryAt(const std::string& file, uint64_t offset) const = 0;
  // As in File.
  virtual void Forget() = 0;
};

// The published splits in a metastore.json.
StatusOr<std::unique_ptr<IndexSet>> OpenQuickwitIndex(std::string_view json);

}  // namespace packseek
