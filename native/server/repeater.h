#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <thread>

namespace packseek::server {

// Does some work again and again on a thread of its own, each time after a pause, for as long as
// it lives.
class Repeater {
 public:
  Repeater(uint64_t pause_in_milliseconds, std::function<void()> work)
      : thread_([pause = std::chrono::milliseconds(pause_in_milliseconds),
                 work = std::move(work)](const std::stop_token& stop) {
          std::mutex mutex;
          std::condition_variable_any never;
          std::unique_lock lock(mutex);
          while (!never.wait_for(lock, stop, pause, [&] { return stop.stop_requested(); })) work();
        }) {}

 private:
  std::jthread thread_;
};

}  // namespace packseek::server
