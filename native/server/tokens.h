// Who may do what, and how much.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "base/status.h"
#include "build/schema/json_file.h"
#include "server/quota.h"

namespace packseek::server {

// What all the tokens of one tenant share, on one server.
struct TenantLimits {
  Rate requests;
  Rate ingest_bytes;
  Quota jobs;
};

struct Caller {
  bool may_read = false;
  bool may_write = false;
  bool may_ingest = false;         // It may add rows, as one who may write does too.
  std::string tenant;              // Empty for one who may reach every tenant's data.
  TenantLimits* limits = nullptr;  // Only with a tenant.
};

// The server's tokens, each with the caller that it stands for.
class Tokens {
 public:
  // From that file, if one is named, and from the variable PACKSEEK_TOKEN.
  static StatusOr<Tokens> Load(const std::string& path);

  bool empty() const { return callers_.empty(); }
  // If there are no tokens, anyone may do anything.
  StatusOr<Caller> Identify(std::string_view token) const;

 private:
  Status Add(const std::string& token, Caller caller);
  Status AddFile(const JsonFile& file);
  Status AddEntry(const JsonFile& file, const Json& entry);

  // By the token's hash, so that the time of a look-up tells nothing of it.
  std::map<std::string, Caller> callers_;
  std::map<std::string, std::unique_ptr<TenantLimits>> limits_;
};

}  // namespace packseek::server
