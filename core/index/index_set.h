#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/file.h"
#include "packseek/index_info.h"
#include "query/request.h"

namespace packseek {

// Many splits under a catalog, each opened when a search first needs it.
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

// A search finds its reads ahead of time only through its file's cache.
inline constexpr uint64_t kSmallestCache = 2 * kLargeRead;

// That of each of `files`.
inline uint64_t CacheShare(uint64_t cache_bytes, uint64_t files) {
  return std::max(cache_bytes / std::max<uint64_t>(files, 1), kSmallestCache);
}

// The published splits in a metastore.json.
StatusOr<std::unique_ptr<IndexSet>> OpenQuickwitIndex(std::string_view json, uint64_t cache_bytes);

}  // namespace packseek
