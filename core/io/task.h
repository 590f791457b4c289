// Coroutines for the thin layer that orders a search's reads.
//
// Inside a Task, `co_await` takes another Task, a Status or a StatusOr, and yields its value. Any
// error ends the whole operation at once: no coroutine is resumed again, and all are destroyed.
//
// g++ 12 miscompiles `co_await` inside larger expressions. Use it only as a whole statement or a
// whole initialiser, and name lambdas and aggregates beforehand. scripts/lint checks this.
#pragma once

#include <cstdlib>
#include <memory>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/status.h"
#include "io/scheduler.h"

namespace packseek {

template <typename T = void>
class Task;

// Awaiting this lets the search's context stop or pause it. Put one in each loop that may be long.
struct Checkpoint {};
// Awaiting this takes memory from the search's budget, and yields the Reservation.
struct Reserve {
  explicit Reserve(uint64_t bytes) : bytes(bytes) {}
  uint64_t bytes;
};
// Awaiting this yields the operation's Scheduler, and with it the context.
struct ThisScheduler {};

namespace internal {

struct GoOnIf : coro::suspend_always {
  bool await_ready() const { return may_go_on; }
  bool may_go_on;
};

// Awaiters hand coroutines to the scheduler rather than resume each other: that keeps the stack
// flat, and wasm has no tail calls. `noinline` stops the compiler from making one anyway.
class PromiseBase {
 public:
  [[gnu::noinline]] PromiseBase() = default;

  Scheduler& scheduler() const { return *scheduler_; }

  std::string_view file() const { return file_; }
  void set_file(std::string_view file) { file_ = file; }

  void Start(Scheduler& scheduler, PromiseBase* parent) {
    assert(scheduler_ == nullptr);
    scheduler_ = &scheduler;
    parent_ = parent;
    if (parent != nullptr) {
      ++parent->running_children_;
      if (file_.empty()) file_ = parent->file_;
    }
    scheduler.Resume(self_);
  }

  coro::suspend_always initial_suspend() const { return {}; }

  auto final_suspend() const noexcept {
    struct WakeParent : coro::suspend_always {
      [[gnu::noinline]] void await_suspend(coro::coroutine_handle<> /*self*/) const noexcept {
        if (parent != nullptr && --parent->running_children_ == 0) {
          parent->scheduler_->Resume(parent->self_);
        }
      }
      PromiseBase* parent;
    };
    return WakeParent{{}, parent_};
  }

  void unhandled_exception() const { std::abort(); }

  template <typename Awaiter>
  Awaiter&& await_transform(Awaiter&& awaiter) const requires requires {
    awaiter.await_ready();
  }
  { return std::forward<Awaiter>(awaiter); }

  // Failing leaves the coroutine suspended for good.
  [[gnu::noinline]] auto await_transform(const Status& status) const {
    if (!status.ok()) scheduler_->Fail(file_, status);
    return GoOnIf{{}, status.ok()};
  }

  template <typename T>
  auto await_transform(StatusOr<T>&& result) const {
    struct Unwrap : coro::suspend_always {
      bool await_ready() const { return result->ok(); }
      T await_resume() const { return *std::move(*result); }
      StatusOr<T>* result;
    };
    if (!result.ok()) scheduler_->Fail(file_, result.status());
    return Unwrap{{}, &result};
  }

  auto await_transform(Checkpoint /*request*/) const {
    return GoOnIf{{}, scheduler_->MayGoOn(self_)};
  }

  [[gnu::noinline]] auto await_transform(Reserve request) const {
    struct Reserved : GoOnIf {
      Reservation await_resume() { return std::move(reservation); }
      Reservation reservation;
    };
    StatusOr<Reservation> reservation = scheduler_->context().Reserve(request.bytes);
    if (reservation.ok()) return Reserved{{{}, true}, *std::move(reservation)};
    scheduler_->Fail("", reservation.status());
    return Reserved{{{}, false}};
  }

  auto await_transform(ThisScheduler /*request*/) const {
    struct Yield : coro::suspend_never {
      Scheduler& await_resume() const { return *scheduler; }
      Scheduler* scheduler;
    };
    return Yield{{}, scheduler_};
  }

 protected:
  template <typename Promise>
  coro::coroutine_handle<Promise> RememberHandle(Promise& promise) {
    const auto handle = coro::coroutine_handle<Promise>::from_promise(promise);
    self_ = handle;
    return handle;
  }

 private:
  coro::coroutine_handle<> self_;
  Scheduler* scheduler_ = nullptr;
  PromiseBase* parent_ = nullptr;
  size_t running_children_ = 0;
  std::string_view file_;
};

template <typename T>
class Promise : public PromiseBase {
 public:
  Task<T> get_return_object() { return Task<T>(RememberHandle(*this)); }
  void return_value(T value) { value_.emplace(std::move(value)); }
  T TakeValue() {
    assert(value_.has_value());
    return *std::move(value_);
  }

 private:
  std::optional<T> value_;
};

template <>
class Promise<void> : public PromiseBase {
 public:
  Task<void> get_return_object();
  void return_void() const {}
  void TakeValue() const {}
};

}  // namespace internal

// Work that may wait for bytes. It starts when awaited, and dies with this object. What its
// reference parameters name must outlive it.
template <typename T>
class [[nodiscard]] Task {
 public:
  using promise_type = internal::Promise<T>;

  explicit Task(coro::coroutine_handle<promise_type> handle) : handle_(handle) {}
  Task(Task&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  Task& operator=(Task&&) = delete;
  ~Task() {
    if (handle_) handle_.destroy();
  }

  void Start(Scheduler& scheduler, internal::PromiseBase* parent = nullptr) {
    handle_.promise().Start(scheduler, parent);
  }
  // Names the file that this task and all that it starts read, and that their errors are about.
  // The name must outlive the operation.
  Task In(std::string_view file) && {
    handle_.promise().set_file(file);
    return std::move(*this);
  }

  bool done() const { return handle_.done(); }
  T TakeValue() { return handle_.promise().TakeValue(); }

  bool await_ready() const { return false; }
  template <typename Parent>
  [[gnu::noinline]] void await_suspend(coro::coroutine_handle<Parent> parent) {
    Start(parent.promise().scheduler(), &parent.promise());
  }
  T await_resume() { return TakeValue(); }

 private:
  coro::coroutine_handle<promise_type> handle_;
};

inline Task<void> internal::Promise<void>::get_return_object() {
  return Task<void>(RememberHandle(*this));
}

// Stands in for a task of a feature that the module lacks (base/features.h).
template <typename T = void>
Task<T> Lacking() {
  co_await NeedsFullModule();
  std::abort();
}

// Awaiting this runs `tasks` side by side, so that their reads share round trips. It yields their
// values in order.
template <typename T>
class [[nodiscard]] All {
 public:
  explicit All(std::vector<Task<T>>& tasks) : tasks_(tasks) {}

  bool await_ready() const { return tasks_.empty(); }
  template <typename Parent>
  [[gnu::noinline]] void await_suspend(coro::coroutine_handle<Parent> parent) {
    for (Task<T>& task : tasks_) task.Start(parent.promise().scheduler(), &parent.promise());
  }
  auto await_resume() {
    if constexpr (!std::is_void_v<T>) {
      std::vector<T> values;
      values.reserve(tasks_.size());
      for (Task<T>& task : tasks_) values.push_back(task.TakeValue());
      return values;
    }
  }

 private:
  std::vector<Task<T>>& tasks_;
};

// Awaiting this starts `task` without waiting for it. Its reads ride along with the next round
// trip, if there is one: it is dropped when the operation ends. It must not refer to locals.
class [[nodiscard]] InBackground {
 public:
  explicit InBackground(Task<> task) : task_(std::move(task)) {}

  bool await_ready() const { return false; }
  template <typename Parent>
  [[gnu::noinline]] void await_suspend(coro::coroutine_handle<Parent> parent) {
    Scheduler& scheduler = parent.promise().scheduler();
    auto task = std::make_shared<Task<>>(std::move(task_).In(parent.promise().file()));
    task->Start(scheduler);
    scheduler.KeepAlive(std::move(task));
    scheduler.Resume(parent);
  }
  void await_resume() const {}

 private:
  Task<> task_;
};

}  // namespace packseek
