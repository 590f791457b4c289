#include "os/interrupt.h"

#include <atomic>

namespace packseek {
namespace {

std::atomic<int> cleanups_needed = 0;
std::atomic<bool> interrupted = false;

}  // namespace

CleanupNeeded::CleanupNeeded() { ++cleanups_needed; }
CleanupNeeded::~CleanupNeeded() { --cleanups_needed; }

bool Interrupt() { return cleanups_needed > 0 && !interrupted.exchange(true); }

Status CheckNotInterrupted() {
  return interrupted ? absl::CancelledError("interrupted") : OkStatus();
}

}  // namespace packseek
