// Lets Ctrl-C unwind the work while something remote has to be cleaned up.
#pragma once

#include "base/status.h"

namespace packseek {

// While one exists, Interrupt makes reads and requests fail instead of asking to end the process.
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

}  // namespace packseek
