#pragma once

#include <chrono>
#include <mutex>

#include "base/status.h"
#include "server/settings.h"

namespace packseek::server {

// Finds out whether the store answers. Any number of threads may use it.
//
// Anyone may ask, without a token, so one finding stands for a second.
class StoreProbe {
 public:
  // `settings` must outlive it.
  explicit StoreProbe(const Settings& settings) : settings_(settings) {}

  // It gives a remote store two seconds.
  Status Check();

 private:
  Status AskStore() const;

  const Settings& settings_;
  std::mutex mutex_;
  Status found_;
  std::chrono::steady_clock::time_point stands_until_;
};

}  // namespace packseek::server
