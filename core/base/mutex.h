// Locks for what searches share. Wasm has one thread, so there they do nothing and cost nothing.
#pragma once

#ifndef __EMSCRIPTEN__
#include <mutex>
#include <shared_mutex>
#endif

namespace packseek {

#ifndef __EMSCRIPTEN__
using Mutex = std::mutex;
using SharedMutex = std::shared_mutex;
using Lock = std::lock_guard<Mutex>;
using ReaderLock = std::shared_lock<SharedMutex>;
using WriterLock = std::lock_guard<SharedMutex>;
#else
struct Mutex {};
struct [[maybe_unused]] Lock {
  explicit Lock(Mutex& /*mutex*/) {}
};
using SharedMutex = Mutex;
using ReaderLock = Lock;
using WriterLock = Lock;
#endif

}  // namespace packseek
