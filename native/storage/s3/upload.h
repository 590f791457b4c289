#pragma once

#include <condition_variable>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>

#include "storage/http/remote.h"
#include "storage/output.h"

namespace packseek {

// The size of part `number`, from 1, unless it is the last. The writer does not know the total, so
// parts grow as it goes: S3's 10,000 then hold several terabytes.
constexpr uint64_t PartSize(uint64_t number) { return uint64_t{8} << 20 << (number - 1) / 1000; }
inline constexpr uint64_t kMostParts = 10'000;

// How many parts all the uploads of this process that share it may have in flight.
class UploadBudget {
 public:
  static UploadBudget& Usual();
  static UploadBudget& ForMerges();

  explicit UploadBudget(size_t parts) : parts_(parts) {}

  size_t parts() const { return parts_; }
  // For std::scoped_lock, to hold one place.
  void lock();
  void unlock();

 private:
  size_t parts_;
  size_t taken_ = 0;
  std::mutex mutex_;
  std::condition_variable freed_;
};

// To S3, a parallel multipart upload once there is more than a part. To any other URL, one PUT.
std::unique_ptr<Output> NewUpload(std::unique_ptr<Remote> remote, std::string location,
                                  UploadBudget& budget = UploadBudget::Usual());

}  // namespace packseek
