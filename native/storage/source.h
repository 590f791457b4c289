#pragma once

#include <memory>
#include <span>
#include <string>

#include "io/operation.h"
#include "packseek/access.h"
#include "packseek/build.h"
#include "storage/round_trip.h"

namespace packseek {

// Where an index's bytes come from. Any number of threads may read at once.
class Source {
 public:
  struct About {
    std::string version;  // The host's own name for this version of the file.
    std::string content_type;
  };

  // Opening a URL makes no request. With `afresh`, caches on the way are told to ask the origin.
  static StatusOr<std::unique_ptr<Source>> Open(const std::string& location,
                                                const AccessOptions& options = {},
                                                bool afresh = false);

  virtual ~Source() = default;

  // Fills in all of `requests`, in one round trip.
  virtual Status Read(std::span<Request> requests) = 0;
  // Lets `request` travel with those of other sources. It and this source must outlive `trip`.
  virtual void AddTo(RoundTrip& trip, Request& request, RoundTrip::Finish finish);

  // What the host has told so far.
  virtual About about() { return {}; }
  // Drops whatever it has kept, which may be damaged.
  virtual void Forget() {}

 protected:
  // Read, for a source that overrides AddTo.
  Status ReadByAdding(std::span<Request> requests);
};

// Runs a task of the core to its end, reporting how many bytes it has read.
template <typename T>
StatusOr<T> Complete(Task<T> task, Source& source, const Progress& progress = nullptr) {
  Operation<T> operation(std::move(task));
  while (operation.Step()) {
    RETURN_IF_ERROR(source.Read(operation.requests()));
    if (progress)
      progress("reading", operation.stats().bytes, operation.requests()[0].file_size.value_or(0));
  }
  return operation.Finish();
}

}  // namespace packseek
