#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "base/status.h"
#include "io/bytes.h"

namespace packseek {

// Immutable bytes, in memory or not. Threads may read at once.
class Blob {
 public:
  static std::shared_ptr<const Blob> Of(Bytes bytes, std::shared_ptr<void> lease = nullptr);

  virtual ~Blob() = default;
  virtual uint64_t size() const = 0;
  // `buffer` may be used to hold the result.
  virtual std::string_view Read(Range range, std::string& buffer) const = 0;
};

// A build's memory budget, and the place for what exceeds it.
//
// Part of the budget holds finished things, part is for the jobs that are running, and the rest is
// left to the allocator. This base class has no bound, and so never spills.
//
// Writers have no error branches. Once a spill has failed, all that was spilled reads as zeros, or
// as empty, and the build soon ends; whoever runs it must check `status` before using any result.
class Scratch {
 public:
  static Scratch& Unbounded();

  explicit Scratch(uint64_t memory = UINT64_MAX) : memory_(memory) {}
  virtual ~Scratch() = default;

  uint64_t memory() const { return memory_; }
  // What one job may hold while it works.
  uint64_t work_bytes() const { return memory_ / 5 * 2 / jobs_; }
  void ShareWorkAmong(size_t jobs) { jobs_ = jobs; }

  // Counts `size` against the budget for as long as the result lives. Null if there is no room.
  std::shared_ptr<void> Lease(uint64_t size);
  // In memory if there is room, and otherwise spilled.
  std::shared_ptr<const Blob> Keep(std::string_view bytes);

  virtual std::shared_ptr<const Blob> Spill(std::string_view bytes);
  virtual Status status() const { return OkStatus(); }

 private:
  uint64_t memory_;
  size_t jobs_ = 1;
  std::shared_ptr<std::atomic<uint64_t>> leased_ = std::make_shared<std::atomic<uint64_t>>(0);
};

}  // namespace packseek
