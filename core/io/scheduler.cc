#include "io/scheduler.h"

#include <algorithm>

namespace packseek {

void Scheduler::ResumeWith(std::string_view file, Range range, Reply& reply,
                           coro::coroutine_handle<> coroutine) {
  // Ranges mostly come in order, so this is nearly always an append.
  const auto place = std::partition_point(waiters_.begin(), waiters_.end(), [&](const Waiter& w) {
    return w.file == file ? w.range.begin <= range.begin : w.file < file;
  });
  waiters_.insert(place, {file, range, &reply, coroutine});
}

[[gnu::noinline]] void Scheduler::Fail(std::string_view file, const Status& status) {
  if (status_.ok()) failed_file_ = file;
  status_.Update(status);
}

void Scheduler::HoldRecent(const Bytes& block) {
  constexpr uint64_t kMostHeld = 16 << 20;
  recent_.push_back(block);
  for (recent_bytes_ += block.size(); recent_bytes_ > kMostHeld; recent_.pop_front())
    recent_bytes_ -= recent_.front().size();
}

[[gnu::noinline]] bool Scheduler::MayGoOn(coro::coroutine_handle<> coroutine) {
  status_.Update(context_.Check());
  is_paused_ = context_.WantsPause();
  if (is_paused_) ready_.push_front(coroutine);
  return status_.ok() && !is_paused_;
}

[[gnu::noinline]] void Scheduler::RunUntilAllWait() {
  // Reading a clock costs as much as a short coroutine does.
  constexpr size_t kResumptionsPerCheck = 64;
  is_paused_ = false;
  for (size_t count = 1; status_.ok() && !is_paused_ && !ready_.empty(); ++count) {
    coro::coroutine_handle<> coroutine = ready_.front();
    ready_.pop_front();
    if (count % kResumptionsPerCheck != 0 || MayGoOn(coroutine)) coroutine.resume();
    if (!context_.stop_reason().ok()) status_ = context_.stop_reason();
  }
}

// With too many ranges for one round trip, reading across wider gaps may cost less than waiting.
uint64_t Scheduler::WidestGapToRead() const {
  constexpr uint64_t kWidest = 8 * kMergeGap;
  if (waiters_.size() <= kMostRequests) return kMergeGap;
  for (uint64_t gap = kMergeGap; gap <= kWidest; gap += kMergeGap / 2) {
    size_t count = 1;
    for (size_t i = 1; i < waiters_.size(); ++i) {
      const Waiter& last = waiters_[i - 1];
      count +=
          waiters_[i].file != last.file || waiters_[i].range.begin > last.range.end + gap ? 1 : 0;
    }
    if (count <= kMostRequests) return gap;
  }
  return kMergeGap;
}

std::vector<Request> Scheduler::NextRequests() {
  const uint64_t gap = WidestGapToRead();
  std::vector<Request> requests;
  waiters_per_request_.clear();
  for (const Waiter& waiter : waiters_) {
    if (!requests.empty() && waiter.file == requests.back().file &&
        waiter.range.begin <= requests.back().range.end + gap) {
      requests.back().range.end = std::max(requests.back().range.end, waiter.range.end);
      ++waiters_per_request_.back();
      continue;
    }
    if (requests.size() == kMostRequests) break;
    requests.push_back({.range = waiter.range, .file = std::string(waiter.file)});
    waiters_per_request_.push_back(1);
  }
  return requests;
}

void Scheduler::Deliver(std::vector<Request> requests) {
  assert(requests.empty() || requests.size() == waiters_per_request_.size());
  for (size_t i = 0; i < requests.size(); ++i) {
    const Extent extent{requests[i].range.begin, Bytes(std::move(requests[i].bytes))};
    const uint64_t end = extent.range().end;
    for (size_t served = 0; served < waiters_per_request_[i]; ++served) {
      const Waiter waiter = waiters_.front();
      waiters_.pop_front();
      const Range got = {std::min(waiter.range.begin, end), std::min(waiter.range.end, end)};
      *waiter.reply = {extent.Slice(got), requests[i].file_size};
      Resume(waiter.coroutine);
    }
  }
}

}  // namespace packseek
