#pragma once

#include <algorithm>
#include <chrono>

namespace packseek::bench {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point start_ = Clock::now();
};

// Of at least three rounds, and of as many as a fifth of a second takes.
template <typename Work>
double BestSeconds(Work work) {
  const Stopwatch all;
  double best = 1e9;
  for (int round = 0; round < 3 || all.seconds() < 0.2; ++round) {
    const Stopwatch one;
    work();
    best = std::min(best, one.seconds());
  }
  return best;
}

}  // namespace packseek::bench
