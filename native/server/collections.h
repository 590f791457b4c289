// The collections under a server's store.
#pragma once

#include <condition_variable>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <string>

#include "collection/read/snapshot.h"
#include "library/collection_writer.h"
#include "server/cluster/etcd.h"
#include "server/settings.h"
#include "storage/source.h"

namespace packseek::server {

// What a search has read so far.
struct ReadLog {
  // `later` began once these had ended. Of several that began together, the longest counts.
  void Append(const std::vector<ReadLog>& later);

  ReadStats stats;
  std::vector<PlannedRead> reads;
};

// One that may not exist yet. For any number of threads.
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
                   ReadLog& log) {
    ASSIGN_OR_RETURN(const std::shared_ptr<ObjectStore> store, Store());
    const std::shared_ptr<Lane> lane = LeastBusyLane();
    std::unique_lock lock(lane->mutex);
    lane->CloseIdleNowAndThen();
    Snapshot snapshot(manifest, lane->cache);
    Operation<T> operation(start(snapshot));
    RETURN_IF_ERROR(TakeTurns(operation, *store, lock));
    if (absl::IsDataLoss(operation.status())) snapshot.Forget();
    ReadLog own = {operation.stats(), operation.reads()};
    for (PlannedRead& read : own.reads) read.entry = snapshot.EntryAt(read.file, read.offset);
    log.Append({own});
    return FinishNamingFile(operation);
  }

  // Lends `work` a writer of its own.
  Status Write(const std::function<Status(CollectionWriter&)>& work);

 private:
  // Searches in one lane compute in turn, so there is one for each core.
  struct Lane {
    void CloseIdleNowAndThen();

    std::mutex mutex;
    std::shared_ptr<FragmentCache> cache;
    uint64_t last_closing = 0;
  };

  StatusOr<std::shared_ptr<ObjectStore>> Store();
  std::shared_ptr<Lane> LeastBusyLane() const;

  const std::string name_;
  const std::string location_;
  const Settings& settings_;
  Etcd* const etcd_;
  std::vector<std::shared_ptr<Lane>> lanes_;

  std::mutex mutex_;
  std::shared_ptr<ObjectStore> remote_store_;
  // Callers that wait for the latest version share one look at the store.
  std::condition_variable look_ended_;
  uint64_t looks_begun_ = 0;
  uint64_t looks_ended_ = 0;
  StatusOr<std::optional<Manifest>> latest_ = std::nullopt;
};

// For any number of threads.
class Collections {
 public:
  static constexpr std::string_view kFolder = "collections/";

  // Both must outlive it. `etcd` may be null.
  Collections(const Settings& settings, Etcd* etcd) : settings_(settings), etcd_(etcd) {}

  // The last few keep their caches.
  StatusOr<std::shared_ptr<ServedCollection>> Named(const std::string& name);
  // Some may have been dropped. They displace none from the caches.
  StatusOr<std::vector<std::unique_ptr<ServedCollection>>> List() const;

 private:
  const Settings& settings_;
  Etcd* const etcd_;
  std::mutex mutex_;
  std::list<std::shared_ptr<ServedCollection>> recent_;
};

}  // namespace packseek::server
