#include "os/deadline.h"

#include <utility>

namespace packseek {
namespace {

thread_local Deadline* deadline_of_thread = nullptr;

}  // namespace

Deadline::Deadline(Limits limits)
    : SearchContext(limits.memory_bytes),
      limits_(std::move(limits)),
      outer_(std::exchange(deadline_of_thread, this)) {}

Deadline::~Deadline() {
  assert(deadline_of_thread == this);
  deadline_of_thread = outer_;
}

Deadline* Deadline::OfThisThread() { return deadline_of_thread; }

Status Deadline::Check() {
  // Asking whether the caller has gone may cost a system call.
  constexpr std::chrono::milliseconds kBetweenAskings(5);
  if (!status_.ok() || (limits_.timeout_ms == 0 && !limits_.is_cancelled)) return status_;
  const Clock::time_point now = Clock::now();
  const auto taken = std::chrono::duration_cast<std::chrono::milliseconds>(now - limits_.start);
  if (limits_.timeout_ms != 0 && static_cast<uint64_t>(taken.count()) >= limits_.timeout_ms) {
    status_ = absl::DeadlineExceededError(
        Cat("the search did not end within its timeout of ", limits_.timeout_ms, " ms"));
  } else if (limits_.is_cancelled && now >= next_asking_) {
    next_asking_ = now + kBetweenAskings;
    if (limits_.is_cancelled()) status_ = absl::CancelledError("the search was cancelled");
  }
  return status_;
}

}  // namespace packseek
