#include "server/store_probe.h"

#include <filesystem>

#include "os/deadline.h"
#include "server/log.h"
#include "storage/location.h"
#include "storage/object_stores.h"

namespace packseek::server {

Status StoreProbe::Check() {
  const std::scoped_lock lock(mutex_);
  if (std::chrono::steady_clock::now() < stands_until_) return found_;
  const Status found = AskStore();
  if (found.ok() != found_.ok()) Log(Event("store", found));
  stands_until_ = std::chrono::steady_clock::now() + std::chrono::seconds(1);
  return found_ = found;
}

Status StoreProbe::AskStore() const {
  constexpr uint64_t kTimeoutMs = 2000;
  if (!IsRemote(settings_.store)) {
    std::error_code error;
    const std::filesystem::directory_iterator listing(settings_.store, error);
    return error ? absl::UnavailableError(error.message()) : OkStatus();
  }
  Deadline deadline({.timeout_ms = kTimeoutMs});
  ASSIGN_OR_RETURN(const auto store, OpenObjectStore(settings_.store, settings_.access));
  // Nothing is kept under this name, so the listing is one small request.
  Status listed = store->List("ready/").status();
  if (!absl::IsDeadlineExceeded(listed)) return listed;
  return absl::UnavailableError(Cat("no good answer came within ", kTimeoutMs, " ms"));
}

}  // namespace packseek::server
