#pragma once

#include <map>
#include <mutex>
#include <string>

#include "server/cluster/membership.h"
#include "storage/http/client.h"

namespace packseek::server {

// Calls the other servers. For any number of threads.
class Peers {
 public:
  explicit Peers(uint64_t timeout) : clients_(static_cast<double>(timeout) / 1000) {}

  // Once. Returns the body of a success.
  StatusOr<std::string> Call(const Member& peer, const std::string& method, const std::string& path,
                             std::string_view body = "");

  // Whether a call has found it dead or slow in the last seconds.
  bool IsSuspect(const Member& peer) const;

 private:
  HttpClients clients_;
  mutable std::mutex mutex_;
  std::map<std::string, uint64_t> suspect_until_;  // By id.
};

}  // namespace packseek::server
