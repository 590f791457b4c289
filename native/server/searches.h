// Searching a collection, alone or with the other servers.
#pragma once

#include <atomic>
#include <string>

#include "os/deadline.h"
#include "server/cluster/membership.h"
#include "server/cluster/share.h"
#include "server/collections.h"
#include "server/meters.h"
#include "server/peers.h"

namespace packseek::server {

// Runs searches on this server, or shares them out among all. Any number of threads may use it.
class Searches {
 public:
  // Where a server takes the shares of the collection whose name follows.
  static constexpr std::string_view kSharePath = "/internal/shares/";

  // All must outlive it.
  Searches(const Settings& settings, const Membership& membership, Peers& peers, Meters& meters)
      : settings_(settings), membership_(membership), peers_(peers), meters_(meters) {}

  // The whole answer, or an error. `request` is what the JSON of `options` says, but for `select`.
  // With a `tenant`, which that selects, the plan and the statistics tell nothing of the others.
  StatusOr<SearchResult> Search(ServedCollection& collection, const Manifest& manifest,
                                const SearchRequest& request, const std::string& options,
                                const std::string& tenant, Deadline& deadline);

  // `request` is what the order's options say.
  StatusOr<ShareAnswer> DoShare(ServedCollection& collection, const ShareOrder& order,
                                const SearchRequest& request, SearchContext& context);

 private:
  class FanOut;

  const Settings& settings_;
  const Membership& membership_;
  Peers& peers_;
  Meters& meters_;
  std::atomic<uint64_t> turn_ = 0;
};

}  // namespace packseek::server
