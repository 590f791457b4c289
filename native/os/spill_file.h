#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "io/spill/scratch.h"

namespace packseek {

// Spills to one file in `folder`, made on first need. It has no name, so even a killed process
// leaves nothing behind. If `is_secret`, it is encrypted with a key that exists only in memory.
class SpillFile final : public Scratch {
 public:
  SpillFile(uint64_t memory, std::string folder, bool is_secret);

  std::shared_ptr<const Blob> Spill(std::string_view bytes) override;
  Status status() const override;

  // Makes `reason` its status, at which the work that uses it soon ends. For any thread.
  void Abort(const Status& reason);

 private:
  class Space;
  class SpilledBlob;

  std::shared_ptr<Space> space_;
};

}  // namespace packseek
