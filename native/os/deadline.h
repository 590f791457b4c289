#pragma once

#include <chrono>
#include <cstdint>
#include <functional>

#include "io/search_context.h"
#include "packseek/search.h"

namespace packseek {

// A search's context on a host that has a clock.
//
// While one exists, it also bounds all that its thread waits for: CheckNotInterrupted fails once it
// has passed. So it must be a local variable, and another thread that helps needs one of its own.
class Deadline final : public SearchContext {
 public:
  using Clock = std::chrono::steady_clock;

  struct Limits {
    static Limits Of(const SearchRequest& request) {
      return {request.timeout_ms, request.memory_bytes, request.is_cancelled};
    }

    // These three are as in SearchRequest.
    uint64_t timeout_ms = 0;
    uint64_t memory_bytes = 0;
    std::function<bool()> is_cancelled;
    Clock::time_point start = Clock::now();
  };

  explicit Deadline(Limits limits);
  Deadline(const Deadline&) = delete;
  Deadline& operator=(const Deadline&) = delete;
  ~Deadline() override;

  // Null if the thread has none.
  static Deadline* OfThisThread();

  const Limits& limits() const { return limits_; }

  // Once it has failed, it always does.
  Status Check() override;

 private:
  const Limits limits_;
  Deadline* const outer_;
  Clock::time_point next_asking_;
  Status status_;
};

}  // namespace packseek
