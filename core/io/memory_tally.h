#pragma once

#include <cstdint>

#include "io/search_context.h"

namespace packseek {

// Memory that a search takes bit by bit in plain functions, which cannot await Reserve.
//
// Each time that it has grown by a step, it takes that from the budget and looks at the deadline.
// All goes back when it is destroyed.
class MemoryTally {
 public:
  // Without a context, it never fails.
  explicit MemoryTally(SearchContext* context) : context_(context) {}

  SearchContext* context() const { return context_; }

  Status Add(uint64_t bytes);

 private:
  SearchContext* context_;
  uint64_t bytes_ = 0;
  uint64_t reserved_ = 0;
  Reservation reservation_;
};

}  // namespace packseek
