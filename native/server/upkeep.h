#pragma once

#include <map>
#include <optional>
#include <string>

#include "server/abort_switch.h"
#include "server/cluster/membership.h"
#include "server/collections.h"
#include "server/meters.h"

namespace packseek::server {

// Replays dead letters, compacts, applies retention and collects garbage in every collection.
class Upkeep {
 public:
  // All must outlive it.
  Upkeep(const Settings& settings, const Collections& collections, const Membership& membership,
         Meters& meters)
      : settings_(settings), collections_(collections), membership_(membership), meters_(meters) {}

  // Does what is due, if this server is the owner. Failures are logged. For one thread.
  void Run();
  // Breaks off a merge, and lets no more begin. For any thread.
  void Stop() { abort_.Throw(absl::CancelledError("the server is stopping")); }

 private:
  struct Tended {
    std::optional<uint64_t> compacted_version;
    uint64_t next_gc = 0;
  };

  Status Tend(const std::string& name, Collection& collection, Tended& tended);
  void Report(const std::string& name, const std::string& task, const Status& status,
              uint64_t count);

  const Settings& settings_;
  const Collections& collections_;
  const Membership& membership_;
  Meters& meters_;
  std::map<std::string, Tended> tended_;

  AbortSwitch abort_;
};

}  // namespace packseek::server
