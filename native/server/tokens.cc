#include "server/tokens.h"

#include <cstdlib>

#include <nlohmann/json.hpp>

#include "library/text_file.h"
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

// 1 if there is none. The parser's own message would quote the text.
size_t LineOfSyntaxError(const std::string& text) {
  struct Finder : nlohmann::detail::json_sax_acceptor<nlohmann::json> {
    bool parse_error(size_t taken, const std::string& /*token*/,
                     const nlohmann::json::exception& /*error*/) {
      offset = taken - 1;
      return false;
    }
    size_t offset = 0;
  } finder;
  nlohmann::json::sax_parse(text, &finder);
  return LineAt(text, finder.offset);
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

Status Tokens::AddEntry(const JsonFile& file, const Json& entry) {
  if (!entry.is_object())
    return file.At(entry, BadRequest(R"(each token is like {"token": "...", "scopes": ["read"]})"));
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
  RETURN_IF_ERROR(file.At(entry, reader.Finish()));
  if (tenant) {
    RETURN_IF_ERROR(file.At(entry["tenant"], CheckName(*tenant, "a tenant")));
    if (!limits_.contains(*tenant)) {
      const Json all = file.root()["limits"];
      const Json own = all[all[*tenant].is_null() ? "*" : *tenant];
      StatusOr<std::unique_ptr<TenantLimits>> limits = ParseLimits(own);
      RETURN_IF_ERROR(file.At(own, limits.status()));
      limits_[*tenant] = *std::move(limits);
    }
    caller.limits = limits_[*tenant].get();
  }
  return file.At(entry, Add(token, std::move(caller)));
}

// No message may quote the file, which is secret.
Status Tokens::AddFile(const JsonFile& file) {
  OptionReader reader(file.root().text());
  reader.Object("limits");
  reader.Require(!reader.Array("tokens").Items().empty(), "tokens", "an array of at least one");
  RETURN_IF_ERROR(file.At(file.root(), reader.Finish()));
  for (const Json& entry : file.root()["tokens"].Items()) RETURN_IF_ERROR(AddEntry(file, entry));
  for (const auto& [tenant, limits] : file.root()["limits"].Members()) {
    if (tenant == "*" || limits_.contains(std::string(tenant))) continue;
    return file.At(
        limits, BadRequest("there are limits for the tenant ", Quoted(tenant), ", but no token"));
  }
  return OkStatus();
}

StatusOr<Tokens> Tokens::Load(const std::string& path) {
  Tokens tokens;
  if (const char* token = std::getenv("PACKSEEK_TOKEN"))
    RETURN_IF_ERROR(At("PACKSEEK_TOKEN", tokens.Add(token, {true, true, true})));
  if (!path.empty()) {
    ASSIGN_OR_RETURN(const std::string text, ReadTextFile(path));
    const JsonFile file(path, text);
    if (!file.root().is_object())
      return BadRequest(path, ", line ", LineOfSyntaxError(text),
                        R"(: expected JSON such as {"tokens": [...]})");
    RETURN_IF_ERROR(tokens.AddFile(file));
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
