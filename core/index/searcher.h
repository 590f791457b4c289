#pragma once

#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include "base/mutex.h"
#include "index/index_file.h"
#include "index/index_set.h"
#include "io/block_cache.h"
#include "io/operation.h"
#include "packseek/index_info.h"
#include "packseek/search.h"

namespace packseek {

// An index, for a host to search. Run Open or OpenSet to its end first, then any number of other
// tasks on any threads, and pass each finished operation to Finish. It must outlive them.
//
// A request's `file` is empty for the target itself. Of a metastore's split it is the name beside
// the metastore, in a collection the name under its prefix, and of a list of targets "#" and the
// position.
class Searcher {
 public:
  struct Options {
    const KeyProvider* keys = nullptr;  // Must outlive Open's task.
    uint64_t cache_bytes =
        BlockCache::kDefaultCapacity;  // What it grants the cache for each target.
    uint32_t list_size = 0;            // 0 for a single target.
    // For each of a list of packs, or for none. With these, or if the packs record different
    // fields, they are searched side by side rather than one after another.
    std::vector<PackField> pack_fields;
  };

  Task<> Open(Options options);
  Task<> OpenSet(Options options, Task<std::unique_ptr<IndexSet>> opening);

  IndexInfo Info() const;
  Task<std::vector<FieldInfo>> ListFields();
  Task<SearchResult> Search(SearchRequest request);

  template <typename T>
  auto Finish(Operation<T>& operation) -> decltype(operation.Finish()) {
    RETURN_IF_ERROR(Conclude(operation.status(), operation.failed_file()));
    auto result = operation.Finish();
    const Lock lock(mutex_);
    AddUnreported(operation.stats(), operation.reads());
    if constexpr (std::is_same_v<T, SearchResult>) Report(*result);
    return result;
  }

 private:
  struct Member {
    std::string name;
    std::unique_ptr<IndexFile> file;
  };

  Task<> OpenTarget(Member& member, const KeyProvider* keys);

  Task<std::vector<IndexSegment>> SegmentsOf(size_t number, const ParsedRequest& request);
  bool ArePacksOfOneSegment() const;
  Task<std::vector<std::vector<FieldInfo>>> JsonPaths();

  Status Conclude(const Status& status, const std::string& file);
  void AddUnreported(const ReadStats& stats, const std::vector<PlannedRead>& reads);
  void Report(SearchResult& result);

  std::optional<BlockCache::Grant> grant_;
  Options options_;
  std::vector<Member> members_;
  bool is_side_by_side_ = false;

  std::unique_ptr<IndexSet> set_;  // In place of the members.

  // The reads that opened the index, or listed its fields, count toward the next search.
  Mutex mutex_;
  ReadStats unreported_;
  std::vector<PlannedRead> unreported_reads_;
};

}  // namespace packseek
