// Bounds on how much goes on at once, and on how much in a second. For any number of threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <mutex>
#include <utility>

namespace packseek::server {

// A bound on how much of something is in use at once.
class Quota {
 public:
  // It gives back what was taken when its last copy goes, and must not outlive the quota.
  using Ticket = std::shared_ptr<void>;

  explicit Quota(uint64_t most) : most_(most) {}

  // Null if there is no room.
  Ticket TryTake(uint64_t amount = 1) {
    Ticket ticket = Take(amount);
    return taken_ <= most_ ? ticket : nullptr;
  }
  // Even if there is none.
  Ticket Take(uint64_t amount = 1) {
    taken_ += amount;
    return {this, [this, amount](void* /*self*/) { taken_ -= amount; }};
  }
  uint64_t taken() const { return taken_; }

 private:
  const uint64_t most_;
  std::atomic<uint64_t> taken_ = 0;
};

// A bound on how much of something is spent in a second. A second's worth may come at once. One
// large amount passes, and is then paid off.
class Rate {
 public:
  explicit Rate(uint64_t per_second)
      : per_second_(static_cast<double>(per_second)), credit_(per_second_) {}

  bool TrySpend(uint64_t amount) {
    const std::scoped_lock lock(mutex_);
    const Clock::time_point now = Clock::now();
    const std::chrono::duration<double> passed = now - std::exchange(last_, now);
    credit_ = std::min(per_second_, credit_ + passed.count() * per_second_);
    if (credit_ < 1) return false;
    credit_ -= static_cast<double>(amount);
    return true;
  }

 private:
  using Clock = std::chrono::steady_clock;

  const double per_second_;
  std::mutex mutex_;
  double credit_;
  Clock::time_point last_ = Clock::now();
};

}  // namespace packseek::server
