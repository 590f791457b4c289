#pragma once

#include <mutex>

#include "os/spill_file.h"
#include "server/errors.h"

namespace packseek::server {

// Lets any thread break off the builds and merges that another runs, one after the other.
class AbortSwitch {
 public:
  // Runs `work`, which uses `scratch`, unless the switch has been thrown.
  template <typename Work>
  Status Run(SpillFile& scratch, Work work) {
    Status status = Watch(&scratch);
    if (status.ok()) status = WithoutThrowing(work);
    Watch(nullptr).IgnoreError();
    return status;
  }

  // The first reason stays.
  void Throw(const Status& reason) {
    const std::scoped_lock lock(mutex_);
    reason_.Update(reason);
    if (scratch_ != nullptr) scratch_->Abort(reason_);
  }

  Status reason() const {
    const std::scoped_lock lock(mutex_);
    return reason_;
  }

 private:
  Status Watch(SpillFile* scratch) {
    const std::scoped_lock lock(mutex_);
    scratch_ = scratch;
    return reason_;
  }

  mutable std::mutex mutex_;
  SpillFile* scratch_ = nullptr;
  Status reason_;
};

}  // namespace packseek::server
