#pragma once

#include <chrono>
#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "collection/write/batch.h"
#include "server/collections.h"
#include "server/meters.h"

namespace packseek::server {

struct Batch {
  std::string ndjson;
  std::string key;  // Of the batches with one key, only the first counts.
};

// Commits the batches that come at about the same time as one, since a commit costs the same
// whatever its size.
//
// Any threads may use it. It has none of its own: the first caller of each group commits it.
class Ingester {
 public:
  // At once. Each may take all of --memory.
  static constexpr uint64_t kMostBuilds = 2;

  // Both must outlive it.
  Ingester(const Settings& settings, Meters& meters) : settings_(settings), meters_(meters) {}

  // Returns once the rows are in the store. A batch that is refused spoils no other. Of `options`,
  // only the tenant, the labels, the time field, `replace_by` and `is_confined` may be set.
  StatusOr<Outcome> Add(ServedCollection& collection, const BatchOptions& options, Batch batch);

  // From now on, no batch waits for others.
  void Hurry();

 private:
  using Clock = std::chrono::steady_clock;
  struct Waiting;
  struct Group;
  class GroupCommit;

  // The batches for one collection that have the same options.
  struct Queue {
    std::shared_ptr<Group> open;
    Clock::time_point next_commit;
    uint64_t groups_opened = 0;
    uint64_t groups_done = 0;
    uint64_t callers = 0;
  };

  void CommitGroup(ServedCollection& collection, const BatchOptions& options, const Group& group);

  const Settings& settings_;
  Meters& meters_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::map<std::string, Queue> queues_;
  uint64_t builds_ = 0;
  bool is_hurried_ = false;
};

}  // namespace packseek::server
