// What ends a wait early: the Deadline of its thread, or Ctrl-C while something remote has to be
// cleaned up.
#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>

#include "base/status.h"

namespace packseek {

// A sign that something remote would be left behind if the process ended now. While one exists,
// Interrupt makes reads and requests fail instead of asking to end the process.
class CleanupNeeded {
 public:
  CleanupNeeded();
  CleanupNeeded(const CleanupNeeded&) = delete;
  CleanupNeeded& operator=(const CleanupNeeded&) = delete;
  ~CleanupNeeded();
};

// For a signal handler. Returns false if nothing needs cleaning up, or if it was called before.
bool Interrupt();

Status CheckNotInterrupted();

// No wait goes on for longer than this without calling CheckNotInterrupted.
inline constexpr std::chrono::milliseconds kInterruptLatency(20);

// As condition_variable::wait, but fails if it is interrupted first.
template <typename Predicate>
Status WaitUnlessInterrupted(std::condition_variable& changed, std::unique_lock<std::mutex>& lock,
                             Predicate holds) {
  while (!changed.wait_for(lock, kInterruptLatency, holds)) {
    // The check may call the user's code, which must not run under our locks.
    lock.unlock();
    const Status status = CheckNotInterrupted();
    lock.lock();
    RETURN_IF_ERROR(status);
  }
  return OkStatus();
}

}  // namespace packseek
