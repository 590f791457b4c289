#pragma once

#include <condition_variable>
#include <cstddef>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

namespace packseek {

// Each priority has threads of its own, so a long build never holds up a read.
enum class Priority {
  kHigh,  // Reads, which mostly wait.
  kLow,   // Builds, which take a core each.
};

// A fixed number of threads that run numbered jobs. Any threads may use it, its own jobs too.
class ThreadPool {
 public:
  static ThreadPool& For(Priority priority);

  // `workers` counts the caller of Run. The other threads start on first use.
  explicit ThreadPool(size_t workers) : workers_(workers) {}
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  size_t workers() const { return workers_; }

  // Calls `job` for each number below `count`, starting them in order, and returns when all have
  // finished. The caller works too, so jobs may call Run themselves.
  void Run(size_t count, const std::function<void(size_t)>& job);
  // The same, but the caller works and waits only when it drops the result.
  std::shared_ptr<void> Start(size_t count, std::function<void(size_t)> job);

 private:
  struct Batch {
    std::function<void(size_t)> job;
    size_t count;
    size_t started = 0;
    size_t finished = 0;
  };

  void Finish(Batch& batch);
  void Serve();
  void RunNextJob(Batch& batch, std::unique_lock<std::mutex>& lock);

  const size_t workers_;
  std::mutex mutex_;
  std::condition_variable work_arrived_;
  std::condition_variable batch_finished_;
  std::deque<Batch*> unstarted_;  // Those with jobs left to start.
  std::vector<std::thread> threads_;
  bool stopping_ = false;
};

}  // namespace packseek
