#pragma once

#include <span>
#include <utility>
#include <vector>

#include "io/block_cache.h"
#include "io/task.h"
#include "packseek/search.h"

namespace packseek {

// A task as its host sees it. The core never waits; the host does:
//
//   while (operation.Step()) Fill(operation.requests());
//   return operation.Finish();
//
// An operation is for one thread at a time, but any number may run on one index at once. Destroying
// an operation cancels it.
template <typename T>
class Operation {
 public:
  explicit Operation(Task<T> task) : Operation(std::move(task), unbounded_) {}
  // `context` must outlive it.
  Operation(Task<T> task, SearchContext& context) : task_(std::move(task)), scheduler_(context) {
    task_.Start(scheduler_);
  }
  Operation(const Operation&) = delete;
  Operation& operator=(const Operation&) = delete;

  // Computes as far as the bytes at hand allow. Returns whether there is more to do. After a
  // pause that the context asked for, there are no requests to fill.
  bool Step() {
    const uint64_t requests_before = stats_.requests;
    for (const Request& request : requests_) {
      if (request.from_cache) continue;
      ++stats_.requests;
      stats_.bytes += request.bytes.size();
      reads_.push_back(
          {stats_.round_trips + 1, request.file, "", request.range.begin, request.bytes.size()});
    }
    stats_.round_trips += stats_.requests > requests_before ? 1 : 0;
    scheduler_.Deliver(std::exchange(requests_, {}));

    scheduler_.RunUntilAllWait();
    if (task_.done() || !scheduler_.status().ok()) return false;
    if (!scheduler_.is_paused()) requests_ = scheduler_.NextRequests();
    assert(scheduler_.is_paused() || !requests_.empty());
    return true;
  }

  std::span<Request> requests() { return requests_; }
  const ReadStats& stats() const { return stats_; }
  const std::vector<PlannedRead>& reads() const { return reads_; }
  const Status& status() const { return scheduler_.status(); }
  const std::string& failed_file() const { return scheduler_.failed_file(); }

  // Call once, after Step has returned false.
  auto Finish() {
    if constexpr (std::is_void_v<T>) {
      return scheduler_.status();
    } else {
      return scheduler_.status().ok() ? StatusOr<T>(task_.TakeValue()) : scheduler_.status();
    }
  }

 private:
  // The blocks that the coroutines held can be evicted once those are gone.
  struct TrimsCacheLast {
    ~TrimsCacheLast() { BlockCache::OfProcess().Trim(); }
  } trims_cache_last_;
  SearchContext unbounded_;
  Task<T> task_;
  Scheduler scheduler_;
  std::vector<Request> requests_;
  ReadStats stats_;
  std::vector<PlannedRead> reads_;
};

}  // namespace packseek
