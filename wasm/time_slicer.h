#pragma once

#include <cstdint>

#include "io/search_context.h"

namespace packseek::wasm {

// WASI's clock, which js/runtime/module-host.ts provides.
extern "C"
    [[clang::import_module("wasi_snapshot_preview1"), clang::import_name("clock_time_get")]] int32_t
    ReadWasiClock(uint32_t clock, uint64_t precision, uint64_t* nanoseconds);

// As in SearchRequest: 0 is no limit.
struct SearchLimits {
  uint64_t timeout_ms = 0;
  uint64_t memory_bytes = 0;
};

// The context of an operation in wasm, where the host's thread has other work to do. It holds the
// deadline and the memory budget, and asks for a pause about 10 ms after each StartSlice.
//
// The deadline counts from its construction. WantsPause goes by the time that Check last read.
class TimeSlicer final : public SearchContext {
 public:
  explicit TimeSlicer(SearchLimits limits)
      : SearchContext(limits.memory_bytes), timeout_ms_(limits.timeout_ms) {}

  void StartSlice() { slice_start_ms_ = now_ms_ = NowMs(); }

  Status Check() override {
    now_ms_ = NowMs();
    if (timeout_ms_ == 0 || now_ms_ - start_ms_ <= timeout_ms_) return OkStatus();
    return ErrorOf(ErrorKind::kTimeout, "the search took over ", timeout_ms_, " ms");
  }

  bool WantsPause() override { return now_ms_ - slice_start_ms_ >= kSliceMs; }

 private:
  static constexpr uint64_t kSliceMs = 10;

  static uint64_t NowMs() {
    constexpr uint32_t kMonotonicClock = 1;
    uint64_t nanoseconds = 0;
    ReadWasiClock(kMonotonicClock, 0, &nanoseconds);
    return nanoseconds / 1'000'000;
  }

  uint64_t timeout_ms_;
  uint64_t start_ms_ = NowMs();
  uint64_t slice_start_ms_ = 0;
  uint64_t now_ms_ = 0;
};

}  // namespace packseek::wasm
