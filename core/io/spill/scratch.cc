#include "io/spill/scratch.h"

#include <utility>

namespace packseek {
namespace {

class MemoryBlob final : public Blob {
 public:
  MemoryBlob(Bytes bytes, std::shared_ptr<void> lease)
      : bytes_(std::move(bytes)), lease_(std::move(lease)) {}

  uint64_t size() const override { return bytes_.size(); }
  std::string_view Read(Range range, std::string& /*buffer*/) const override {
    return bytes_.view().substr(range.begin, range.size());
  }

 private:
  Bytes bytes_;
  std::shared_ptr<void> lease_;
};

}  // namespace

std::shared_ptr<const Blob> Blob::Of(Bytes bytes, std::shared_ptr<void> lease) {
  return std::make_shared<MemoryBlob>(std::move(bytes), std::move(lease));
}

Scratch& Scratch::Unbounded() {
  static auto* scratch = new Scratch;
  return *scratch;
}

std::shared_ptr<void> Scratch::Lease(uint64_t size) {
  const bool fits = leased_->fetch_add(size) + size <= memory_ / 10 * 3;
  std::shared_ptr<void> lease(leased_.get(), [leased = leased_, size](void*) { *leased -= size; });
  return fits ? lease : nullptr;
}

std::shared_ptr<const Blob> Scratch::Keep(std::string_view bytes) {
  std::shared_ptr<void> lease = Lease(bytes.size());
  return lease ? Blob::Of(Bytes(std::string(bytes)), std::move(lease)) : Spill(bytes);
}

std::shared_ptr<const Blob> Scratch::Spill(std::string_view bytes) {
  return Blob::Of(Bytes(std::string(bytes)));
}

}  // namespace packseek
