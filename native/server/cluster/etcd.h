// The little of etcd's version 3 that is needed, through its JSON gateway.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/json.h"
#include "storage/http/client.h"

namespace packseek {

// A client of an etcd cluster. Reads are linearizable, and a call that fails may yet take effect.
// Any threads may use it.
class Etcd {
 public:
  struct Entry {
    std::string value;
    uint64_t revision = 0;  // Of its last change.
  };
  using Lease = uint64_t;

  // Where our keys about a store or a collection begin.
  static std::string PrefixFor(const std::string& location);

  // Each endpoint is a URL of one cluster. They are tried in turn.
  explicit Etcd(std::vector<std::string> endpoints);

  StatusOr<std::optional<Entry>> Get(const std::string& key);
  // `prefix` must end with a slash.
  StatusOr<std::vector<Entry>> List(const std::string& prefix);

  // With a lease, the key goes when that does.
  Status Put(const std::string& key, std::string_view value, Lease lease);
  // Only if the key is still at `revision`, which is 0 for none. Returns whether it was.
  StatusOr<bool> Swap(const std::string& key, uint64_t revision, std::string_view value,
                      Lease lease = 0);

  StatusOr<Lease> Grant(uint64_t seconds);
  // Returns false if it has expired.
  StatusOr<bool> Renew(Lease lease);
  Status Revoke(Lease lease);

 private:
  StatusOr<Json> Ask(std::string_view path, const std::string& json);
  StatusOr<std::vector<Entry>> Range(const std::string& json);

  const std::vector<std::string> endpoints_;
  std::atomic<size_t> last_to_answer_ = 0;
  HttpClients clients_;
};

}  // namespace packseek
