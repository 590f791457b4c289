#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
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
    if (absl::IsDataLoss(operation.status())) {
      passenger.DistrustReplies();
      reader.Forget();
    }
    return OkStatus();
  }

 private:
  // A read that is under way, or whose bytes some operation may have missed in the block cache.
  struct Flight {
    Range range;
    bool has_landed = false;
    bool is_distrusted = false;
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
    // One of them was damaged, so none that has landed is handed out again.
    void DistrustReplies();

   private:
    using Led = std::vector<std::pair<Request*, Flights::iterator>>;

    // Leaves in `requests` those whose flights failed.
    Status FillOnce(std::vector<Request*>& requests);
    Status Lead(const Led& led);
    // These two need the mutex.
    void BeginStep();
    void EndStep();

    Fetcher& fetcher_;
    const std::function<Status(std::span<Request>)> read_;
    std::vector<Flights::iterator> landed_;  // Its next step puts them into the block cache.
    std::optional<uint64_t> step_;
  };

  // A flight whose bytes are in the block cache. A step that began before they were may still ask.
  struct Retired {
    Flights::iterator flight;
    uint64_t last_step = 0;
  };

  std::shared_ptr<const Flight> Covering(const Request& request) const;
  void DropRetired();

  std::mutex mutex_;
  std::condition_variable flight_landed_;
  Flights flights_;
  size_t passengers_ = 0;
  uint64_t last_step_ = 0;    // The steps of all operations are numbered as they begin.
  std::set<uint64_t> steps_;  // Those that are under way.
  std::deque<Retired> retired_;
  uint64_t retired_bytes_ = 0;
};

}  // namespace packseek
