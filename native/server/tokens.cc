#include "server/tokens.h"

#include <cstdlib>

#include "os/descriptor.h"
#include "os/secrets.h"
#include "server/errors.h"
#include "server/names.h"
#include "server/options.h"

namespace packseek::server {
namespace {

StatusOr<std::unique_ptr<TenantLimits>> ParseLimits(const Json& json) {
  OptionReader reader(json.is_null() ? "" : json.text());
  uint64_t requests = UINT64_MAX;
  uint64_t bytes = UINT64_MAX;
  uint64_t jobs = UINT64_MAX;
  reader.Read("requestsPerSecond", requests);
  reader.Read("ingestBytesPerSecond", bytes);
  reader.Read("jobs", jobs);
  RETURN_IF_ERROR(reader.Finish());
  // NOLINTNEXTLINE(modernize-make-unique): its members cannot be moved into place.
  return std::unique_ptr<TenantLimits>(new TenantLimits{Rate(requests), Rate(bytes), Quota(jobs)});
}

}  // namespace

Status Tokens::Add(const std::string& token, Caller caller) {
  constexpr size_t kShortest = 16;
  if (token.size() < kShortest)
    return BadRequest("a token needs at least ", kShortest,
                      " characters; `packseek keygen` makes one");
  if (!callers_.emplace(Sha256(token), std::move(caller)).second)
    return BadRequest("a token is there twice");
  return OkStatus();
}

// No message may quote the file, which is secret.
Status Tokens::AddFile(std::string_view json) {
  if (!Json::Parse(json).is_object())
    return BadRequest(R"(expected JSON such as {"tokens": [...]})");
  OptionReader file(json);
  const Json limits = file.Object("limits");
  const std::vector<Json> entries = file.Array("tokens").Items();
  file.Require(!entries.empty(), "tokens", "an array of at least one");
  RETURN_IF_ERROR(file.Finish());
  for (const Json& entry : entries) {
    if (!entry.is_object())
      return BadRequest(R"(each token is like {"token": "...", "scopes": ["read"]})");
    OptionReader reader(entry.text());
    std::string token;
    std::vector<std::string> scopes;
    std::optional<std::string> tenant;
    reader.Read("token", token);
    reader.Read("scopes", scopes);
    reader.Read("tenant", tenant);
    Caller caller = {.tenant = tenant.value_or("")};
    caller.may_read = std::erase(scopes, "read") > 0;
    caller.may_write = std::erase(scopes, "write") > 0;
    caller.may_ingest = std::erase(scopes, "ingest") > 0 || caller.may_write;
    reader.Require(scopes.empty() && (caller.may_read || caller.may_ingest), "scopes",
                   R"(some of "read", "ingest" and "write")");
    RETURN_IF_ERROR(reader.Finish());
    if (tenant) {
      RETURN_IF_ERROR(CheckName(*tenant, "a tenant"));
      if (!limits_.contains(*tenant)) {
        ASSIGN_OR_RETURN(limits_[*tenant],
                         ParseLimits(limits[limits[*tenant].is_null() ? "*" : *tenant]));
      }
      caller.limits = limits_[*tenant].get();
    }
    RETURN_IF_ERROR(Add(token, std::move(caller)));
  }
  for (const auto& [tenant, unused] : limits.Members()) {
    if (tenant != "*" && !limits_.contains(std::string(tenant)))
      return BadRequest("there are limits for the tenant ", Quoted(tenant), ", but no token");
  }
  return OkStatus();
}

StatusOr<Tokens> Tokens::Load(const std::string& path) {
  Tokens tokens;
  if (const char* token = std::getenv("PACKSEEK_TOKEN"))
    RETURN_IF_ERROR(At("PACKSEEK_TOKEN", tokens.Add(token, {true, true, true})));
  if (!path.empty()) {
    ASSIGN_OR_RETURN(const std::string json, ReadWholeFile(path));
    RETURN_IF_ERROR(At(path, tokens.AddFile(json)));
  }
  return tokens;
}

StatusOr<Caller> Tokens::Identify(std::string_view token) const {
  if (empty()) return Caller{true, true, true};
  if (const auto known = callers_.find(Sha256(token)); known != callers_.end())
    return known->second;
  return Refusal(Refused::kUnauthorized, token.empty()
                                             ? "send a token, as in Authorization: Bearer TOKEN"
                                             : "the token is not known");
}

}  // namespace packseek::server
