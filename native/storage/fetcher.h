#pragma once

#include <condition_variable>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/operation.h"

namespace packseek {

// Runs the operations of one open index, on any number of threads, and shares their reads.
//
// An operation does not ask for a range that another is fetching: it waits for those bytes, which
// then count as cached. It never takes on the other's failure or deadline, but reads them itself.
class Fetcher {
 public:
  // Steps `operation` to its end. `reader` is a Source or an ObjectStore. A failure of the reads is
  // returned, and one of the operation is left in it.
  template <typename T, typename Reader>
  Status Run(Operation<T>& operation, Reader& reader) {
    Passenger passenger(*this, [&](std::span<Request> requests) { return reader.Read(requests); });
    while (operation.Step()) RETURN_IF_ERROR(passenger.Fill(operation.requests()));
    if (absl::IsDataLoss(operation.status())) reader.Forget();
    return OkStatus();
  }

 private:
  // A read that is under way, or whose bytes may not have reached the block cache yet.
  struct Flight {
    Range range;
    bool has_landed = false;
    std::optional<Request> reply;  // Only if it succeeded, and somebody may want it.
  };
  using Flights = std::multimap<std::string, std::shared_ptr<Flight>>;  // By file.

  // One operation's part in the flights: it leads some, and joins others.
  class Passenger {
   public:
    Passenger(Fetcher& fetcher, std::function<Status(std::span<Request>)> read);
    Passenger(const Passenger&) = delete;
    Passenger& operator=(const Passenger&) = delete;
    ~Passenger();

    Status Fill(std::span<Request> requests);

   private:
    using Led = std::vector<std::pair<Request*, Flights::iterator>>;

    // Leaves in `requests` those whose flights failed.
    Status FillOnce(std::vector<Request*>& requests);
    Status Lead(const Led& led);
    void ForgetLanded();

    Fetcher& fetcher_;
    const std::function<Status(std::span<Request>)> read_;
    std::vector<Flights::iterator> landed_;
  };

  std::shared_ptr<const Flight> Covering(const Request& request) const;

  std::mutex mutex_;
  std::condition_variable flight_landed_;
  Flights flights_;
  size_t passengers_ = 0;
};

}  // namespace packseek
