// The parts of an open segment that are read when a search first needs them.
//
// Nothing may wait, so several searches may read the same part at once. The first to finish sets
// it, and the others take that one. It then never changes or moves. Any threads may use these.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <string>
#include <utility>

#include "base/mutex.h"

namespace packseek {

// A value that is set at most once, by whichever thread has it first.
template <typename T>
class Lazy {
 public:
  Lazy() = default;
  // Only before either is shared.
  Lazy(Lazy&& other) noexcept : value_(other.value_.exchange(nullptr)) {}
  Lazy& operator=(Lazy&& other) noexcept {
    delete value_.exchange(other.value_.exchange(nullptr));
    return *this;
  }
  ~Lazy() { delete get(); }

  // Null until it is set.
  T* get() const { return value_.load(std::memory_order_acquire); }

  // These two return the value that stays.
  T* Set(std::unique_ptr<T> value) {
    T* earlier = nullptr;
    return value_.compare_exchange_strong(earlier, value.get()) ? value.release() : earlier;
  }
  template <typename... Arguments>
  T* Emplace(Arguments&&... arguments) {
    return Set(std::make_unique<T>(std::forward<Arguments>(arguments)...));
  }

 private:
  std::atomic<T*> value_ = nullptr;
};

// A Lazy for each name.
template <typename T>
class LazyMap {
 public:
  T* Find(const std::string& name) const {
    const ReaderLock lock(mutex_);
    const auto entry = values_.find(name);
    return entry == values_.end() ? nullptr : entry->second.get();
  }

  T* Set(const std::string& name, std::unique_ptr<T> value) {
    const WriterLock lock(mutex_);
    std::unique_ptr<T>& kept = values_[name];
    if (!kept) kept = std::move(value);
    return kept.get();
  }

 private:
  mutable SharedMutex mutex_;
  std::map<std::string, std::unique_ptr<T>> values_;
};

}  // namespace packseek
