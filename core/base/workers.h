#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "base/status.h"

namespace packseek {

// How the core spreads a build over a host's threads. This base class has none.
class Workers {
 public:
  virtual ~Workers() = default;

  // How many jobs may run at once.
  virtual size_t count() const { return 1; }

  // Calls `job` for each number below `count`, starting them in order and possibly several at
  // once, and returns when all have finished. `stage` names the work for a progress display.
  virtual void Run(std::string_view /*stage*/, size_t count,
                   const std::function<void(size_t)>& job) {
    for (size_t i = 0; i < count; ++i) job(i);
  }

  // The same, but it may return at once. The jobs have finished when the result is gone.
  virtual std::shared_ptr<void> Start(size_t count, const std::function<void(size_t)>& job) {
    Run("", count, job);
    return nullptr;
  }

  // As Run, for jobs that can fail. Returns the error of the first that did.
  Status TryAll(std::string_view stage, size_t count, const std::function<Status(size_t)>& job) {
    std::vector<Status> results(count);
    Run(stage, count, [&](size_t i) { results[i] = job(i); });
    for (const Status& result : results) RETURN_IF_ERROR(result);
    return OkStatus();
  }
};

}  // namespace packseek
