// The collections under a server's store.
#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <string>

#include "collection/read/snapshot.h"
#include "io/named_cache.h"
#include "library/collection_writer.h"
#include "server/cluster/etcd.h"
#include "server/settings.h"
#include "storage/fetcher.h"

namespace packseek::server {

// What a search has read so far.
struct ReadLog {
  // `later` began once these had ended. Of several that began together, the longest counts.
  void Append(const std::vector<ReadLog>& later);

  ReadStats stats;
  std::vector<PlannedRead> reads;
};

// One collection of the store, with what the server has cached of it. The collection need not exist
// yet. Any number of threads may use it.
class ServedCollection {
 public:
  ServedCollection(const std::string& name, const Settings& settings, Etcd* etcd);

  const std::string& name() const { return name_; }

  // No commit that was acknowledged before the call, by any writer, is newer. None if there has
  // been none; a dropped collection has a version still.
  StatusOr<std::optional<Manifest>> LatestIfAny();
  // Without `version`, the latest. Refuses unless the collection exists.
  StatusOr<Manifest> Version(std::optional<uint64_t> version = std::nullopt);

  // Runs the task that `start` makes of a Snapshot.
  template <typename T>
  StatusOr<T> Read(const Manifest& manifest, const std::function<Task<T>(Snapshot&)>& start,
                   SearchContext& context, ReadLog& log) {
    ASSIGN_OR_RETURN(const std::shared_ptr<ObjectStore> store, Store());
    Snapshot snapshot(manifest, fragments_);
    Operation<T> operation(start(snapshot), context);
    RETURN_IF_ERROR(fetcher_.Run(operation, *store));
    if (absl::IsDataLoss(operation.status())) snapshot.Forget();
    ReadLog own = {operation.stats(), operation.reads()};
    for (PlannedRead& read : own.reads) read.entry = snapshot.EntryAt(read.file, read.offset);
    log.Append({own});
    return FinishNamingFile(operation);
  }

  // Lends `work` a writer of its own.
  Status Write(const std::function<Status(CollectionWriter&)>& work);

 private:
  StatusOr<std::shared_ptr<ObjectStore>> Store();

  const std::string name_;
  const std::string location_;
  const Settings& settings_;
  Etcd* const etcd_;
  const std::shared_ptr<FragmentCache> fragments_;
  Fetcher fetcher_;

  std::mutex mutex_;
  std::shared_ptr<ObjectStore> remote_store_;
  // Callers that wait for the latest version share one look at the store.
  std::condition_variable look_ended_;
  bool is_looking_ = false;
  uint64_t looks_begun_ = 0;
  uint64_t look_of_latest_ = 0;
  StatusOr<std::optional<Manifest>> latest_ = std::nullopt;
};

// All collections of the store, by name. Any number of threads may use it.
class Collections {
 public:
  static constexpr std::string_view kFolder = "collections/";

  // Both must outlive it. `etcd` may be null.
  Collections(const Settings& settings, Etcd* etcd)
      : settings_(settings), etcd_(etcd), grant_(settings.memory_cache) {}

  // It stays in the block cache, like its fragments, for as long as it is in use.
  StatusOr<std::shared_ptr<ServedCollection>> Named(const std::string& name);
  // Some may have been dropped. They displace none from the caches.
  StatusOr<std::vector<std::unique_ptr<ServedCollection>>> List() const;

 private:
  const Settings& settings_;
  Etcd* const etcd_;
  const BlockCache::Grant grant_;
  NamedCache<ServedCollection> cached_;
};

}  // namespace packseek::server
