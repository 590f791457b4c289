#include "os/interrupt.h"

#include <atomic>

#include "os/deadline.h"

namespace packseek {
namespace {

std::atomic<int> cleanups_needed = 0;
std::atomic<bool> interrupted = false;

}  // namespace

CleanupNeeded::CleanupNeeded() { ++cleanups_needed; }
CleanupNeeded::~CleanupNeeded() { --cleanups_needed; }

bool Interrupt() { return cleanups_needed > 0 && !interrupted.exchange(true); }

Status CheckNotInterrupted() {
  if (interrupted) return absl::CancelledError("interrupted");
  Deadline* const deadline = Deadline::OfThisThread();
  return deadline == nullptr ? OkStatus() : deadline->Check();
}

}  // namespace packseek
