#include "io/search_context.h"

#include <cassert>

namespace packseek {

Reservation::~Reservation() {
  if (context_ == nullptr) return;
  assert(context_->reserved_ >= bytes_);
  context_->reserved_ -= bytes_;
}

[[gnu::noinline]] StatusOr<Reservation> SearchContext::Reserve(uint64_t bytes) {
  if (budget_ > 0 && bytes > budget_ - reserved_) {
    return ErrorOf(
        absl::StatusCode::kResourceExhausted, "the search needs more than its ", budget_,
        " bytes of memory; ask for less, or raise its budget (--search-memory, memoryBytes)");
  }
  reserved_ += bytes;
  Reservation reservation;
  reservation.context_ = this;
  reservation.bytes_ = bytes;
  return reservation;
}

}  // namespace packseek
