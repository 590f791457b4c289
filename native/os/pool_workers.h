#pragma once

#include <mutex>

#include "base/workers.h"
#include "os/thread_pool.h"
#include "packseek/build.h"

namespace packseek {

// Lends a thread pool to the core, and reports each finished job.
class PoolWorkers : public Workers {
 public:
  PoolWorkers(Priority priority, const Progress& progress, size_t most_at_once = SIZE_MAX)
      : own_pool_(most_at_once),
        pool_(most_at_once < ThreadPool::For(priority).workers() ? own_pool_
                                                                 : ThreadPool::For(priority)),
        progress_(progress) {}

  size_t count() const override { return pool_.workers(); }

  void Run(std::string_view stage, size_t count, const std::function<void(size_t)>& job) override {
    std::mutex mutex;
    size_t finished = 0;
    pool_.Run(count, [&](size_t i) {
      job(i);
      if (!progress_ || stage.empty()) return;
      const std::scoped_lock lock(mutex);
      progress_(stage, ++finished, count);
    });
  }

  std::shared_ptr<void> Start(size_t count, const std::function<void(size_t)>& job) override {
    return pool_.Start(count, job);
  }

 private:
  ThreadPool own_pool_;
  ThreadPool& pool_;
  Progress progress_;
};

}  // namespace packseek
