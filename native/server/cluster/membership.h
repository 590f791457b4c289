// Which servers share a store, and which of them owns its upkeep. Each holds a lease in etcd.
#pragma once

#include <chrono>
#include <mutex>
#include <string>
#include <vector>

#include "server/cluster/etcd.h"

namespace packseek {

struct Member {
  std::string id;      // New in each process.
  std::string url;     // The same after a restart, so that it gets the fragments it has cached.
  std::string secret;  // What the others show it. Whoever can read etcd is trusted.
};

// This server's lease, and its latest view of the other servers. Any threads may use it.
class Membership {
 public:
  struct View {
    std::optional<Member> Find(const std::string& id) const;

    std::vector<Member> members;  // This one first. While etcd is down, as last seen.
    std::string owner;            // An id.
    Status etcd;                  // As of the last Refresh.
  };

  // Without `etcd` it is alone, and the owner.
  Membership(Etcd* etcd, const std::string& store, const std::string& url, uint64_t lease_seconds);

  const Member& self() const { return self_; }
  View view() const;
  // False as soon as the lease may have run out. Two owners would waste work, but lose nothing.
  bool owns_upkeep() const;

  // Joins or stays. Call it several times in a lease.
  Status Refresh();
  void Leave();

 private:
  using Clock = std::chrono::steady_clock;

  Status HoldLease();
  StatusOr<View> Look();

  Etcd* const etcd_;
  const std::string prefix_;
  const uint64_t lease_seconds_;
  const Member self_;

  std::mutex refreshing_;  // Guards the next two.
  Etcd::Lease lease_ = 0;
  bool has_left_ = false;

  mutable std::mutex mutex_;
  View view_;
  Clock::time_point lease_end_;
};

}  // namespace packseek
