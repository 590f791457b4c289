#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <future>
#include <thread>

namespace packseek::server {

// Does some work again and again on a thread of its own, each time after a pause, for as long as
// it lives.
class Repeater {
 public:
  Repeater(uint64_t pause_in_milliseconds, std::function<void()> work)
      : thread_([pause = std::chrono::milliseconds(pause_in_milliseconds), work = std::move(work),
                 stop = stop_.get_future()] {
          while (stop.wait_for(pause) == std::future_status::timeout) work();
        }) {}
  Repeater(const Repeater&) = delete;
  Repeater& operator=(const Repeater&) = delete;
  ~Repeater() {
    stop_.set_value();
    thread_.join();
  }

 private:
  std::promise<void> stop_;
  std::thread thread_;
};

}  // namespace packseek::server
