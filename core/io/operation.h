#pragma once

#include <span>
#include <utility>
#include <vector>

#include "io/task.h"
#include "packseek/search.h"

namespace packseek {

// A task as its host sees it. The core never waits; the host does:
//
//   while (operation.Step()) Fill(operation.requests());
//   return operation.Finish();
//
// Operations on one index may take turns, but two must not be inside Step at once. Destroying an
// operation cancels it.
template <typename T>
class Operation {
 public:
  explicit Operation(Task<T> task) : task_(std::move(task)) { task_.Start(scheduler_); }
  Operation(const Operation&) = delete;
  Operation& operator=(const Operation&) = delete;

  // Computes as far as the bytes at hand allow. Returns whether there are requests to fill.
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
    requests_ = scheduler_.NextRequests();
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
  Task<T> task_;
  Scheduler scheduler_;
  std::vector<Request> requests_;
  ReadStats stats_;
  std::vector<PlannedRead> reads_;
};

}  // namespace packseek
