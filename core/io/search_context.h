#pragma once

#include <cstdint>
#include <utility>

#include "base/status.h"

namespace packseek {

class SearchContext;

// Memory that a search has taken from its budget. It goes back when this is destroyed.
class Reservation {
 public:
  Reservation() = default;
  Reservation(Reservation&& other) noexcept { *this = std::move(other); }
  Reservation& operator=(Reservation&& other) noexcept {
    std::swap(context_, other.context_);
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~Reservation();

 private:
  friend class SearchContext;

  SearchContext* context_ = nullptr;
  uint64_t bytes_ = 0;
};

// What one search may spend: its time, and its memory.
//
// The core has no clock, so a host overrides Check and WantsPause. The scheduler calls both between
// coroutines, and long loops do with `co_await Checkpoint()`. The budget covers what grows with the
// request or with the data, as far as the code that takes it can tell beforehand. A context is for
// one thread at a time, and must outlive its reservations.
class SearchContext {
 public:
  // A budget of 0 is no bound.
  explicit SearchContext(uint64_t memory_budget = 0) : budget_(memory_budget) {}
  SearchContext(const SearchContext&) = delete;
  SearchContext& operator=(const SearchContext&) = delete;
  virtual ~SearchContext() = default;

  // An error ends the search: its deadline has passed, or its caller has gone.
  virtual Status Check() { return OkStatus(); }
  // Whether the host wants its thread back for a moment. Operation::Step then returns.
  virtual bool WantsPause() { return false; }

  // Fails if the search would then hold more than its budget.
  StatusOr<Reservation> Reserve(uint64_t bytes);

  // Ends the search from a plain function that cannot return an error, unless `reason` is OK. The
  // scheduler then fails the search, so what that function returns no longer matters.
  void Stop(const Status& reason) { stop_reason_.Update(reason); }
  const Status& stop_reason() const { return stop_reason_; }

 private:
  friend class Reservation;

  uint64_t budget_;
  uint64_t reserved_ = 0;
  Status stop_reason_;
};

}  // namespace packseek
