#include "os/thread_pool.h"

#include <algorithm>
#include <utility>

#include "os/system.h"

namespace packseek {

ThreadPool& ThreadPool::For(Priority priority) {
  constexpr size_t kReaders = 8;
  static ThreadPool high(kReaders);
  if (priority == Priority::kHigh) return high;
  static ThreadPool low(System::Current().CoreCount());
  return low;
}

ThreadPool::~ThreadPool() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  work_arrived_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void ThreadPool::Run(size_t count, const std::function<void(size_t)>& job) {
  if (count == 1) return job(0);
  Start(count, std::cref(job));
}

std::shared_ptr<void> ThreadPool::Start(size_t count, std::function<void(size_t)> job) {
  if (count == 0) return nullptr;
  const auto finish = [this](Batch* batch) { Finish(*std::unique_ptr<Batch>(batch)); };
  std::shared_ptr<Batch> batch(new Batch{std::move(job), count}, finish);
  const std::scoped_lock lock(mutex_);
  while (threads_.size() + 1 < std::min(workers_, count))
    threads_.emplace_back(&ThreadPool::Serve, this);
  unstarted_.push_back(batch.get());
  work_arrived_.notify_all();
  return batch;
}

void ThreadPool::Finish(Batch& batch) {
  std::unique_lock lock(mutex_);
  while (batch.started < batch.count) RunNextJob(batch, lock);
  batch_finished_.wait(lock, [&] { return batch.finished == batch.count; });
}

void ThreadPool::Serve() {
  std::unique_lock lock(mutex_);
  while (true) {
    work_arrived_.wait(lock, [&] { return stopping_ || !unstarted_.empty(); });
    if (unstarted_.empty()) return;
    RunNextJob(*unstarted_.front(), lock);
  }
}

void ThreadPool::RunNextJob(Batch& batch, std::unique_lock<std::mutex>& lock) {
  const size_t number = batch.started++;
  if (batch.started == batch.count) std::erase(unstarted_, &batch);
  lock.unlock();
  batch.job(number);
  lock.lock();
  if (++batch.finished == batch.count) batch_finished_.notify_all();
}

}  // namespace packseek
