// Rendezvous hashing: each fragment ranks the servers in an order of its own. So one that joins or
// leaves moves only its own fragments, and the others' caches stay warm.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "server/cluster/membership.h"

namespace packseek {

// Deals the fragments of one search out among the servers.
class Rendezvous {
 public:
  // A fragment's first `replicas` servers take turns. `turn` says whose it is.
  Rendezvous(const std::vector<Member>& members, uint64_t replicas, uint64_t turn);

  // The position of the one to ask. At least one must be left.
  size_t ServerFor(const std::string& fragment) const;
  // Its fragments then go to the next.
  void Exclude(size_t server) { is_excluded_[server] = true; }

 private:
  std::vector<uint64_t> seeds_;
  std::vector<bool> is_excluded_;
  size_t replicas_;
  uint64_t turn_;
};

}  // namespace packseek
