#include "io/memory_tally.h"

namespace packseek {

[[gnu::noinline]] Status MemoryTally::Add(uint64_t bytes) {
  constexpr uint64_t kStep = 64 << 10;
  bytes_ += bytes;
  if (context_ == nullptr || bytes_ < reserved_ + kStep) return OkStatus();
  reservation_ = Reservation();
  ASSIGN_OR_RETURN(reservation_, context_->Reserve(bytes_));
  reserved_ = bytes_;
  return context_->Check();
}

}  // namespace packseek
