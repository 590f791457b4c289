#include "server/cluster/etcd.h"

#include <filesystem>

#include <absl/strings/escaping.h>

#include "base/json_object.h"
#include "storage/location.h"
#include "types/number.h"
#include "types/value.h"

namespace packseek {
namespace {

constexpr double kEtcdTimeoutSeconds = 2;

std::string ToBase64(std::string_view bytes) { return absl::Base64Escape(internal::Piece(bytes)); }

// The gateway spells 64-bit numbers as strings, and leaves out those that are 0.
uint64_t NumberIn(const Json& json) {
  return ParseInteger<uint64_t>(json.String().value_or("")).value_or(0);
}

JsonObject About(const std::string& key) { return JsonObject().String("key", ToBase64(key)); }

std::string PutJson(const std::string& key, std::string_view value, Etcd::Lease lease) {
  return About(key).String("value", ToBase64(value)).String("lease", Cat(lease)).Close();
}

std::string LeaseJson(Etcd::Lease lease) { return JsonObject().String("ID", Cat(lease)).Close(); }

}  // namespace

std::string Etcd::PrefixFor(const std::string& location) {
  if (IsRemote(location)) return "packseek:" + AsFolder(location);
  std::error_code ignored;
  const auto path =
      std::filesystem::weakly_canonical(std::filesystem::absolute(location, ignored), ignored);
  return "packseek:" + AsFolder(path.string());
}

Etcd::Etcd(std::vector<std::string> endpoints)
    : endpoints_(std::move(endpoints)), clients_(kEtcdTimeoutSeconds) {}

StatusOr<Json> Etcd::Ask(std::string_view path, const std::string& json) {
  std::string failures;
  const size_t first = last_to_answer_;
  for (size_t i = 0; i < endpoints_.size(); ++i) {
    const size_t number = (first + i) % endpoints_.size();
    HttpExchange exchange = {{.method = "POST",
                              .url = Cat(AsFolder(endpoints_[number]), "v3/", path),
                              .body = json,
                              .avoids_proxy = true}};
    std::string text;
    exchange.request.receive = [&](const HttpResponse& /*response*/, std::string_view bytes) {
      text += bytes;
      return OkStatus();
    };
    clients_.Run({&exchange, 1});
    const HttpResponse& response = exchange.response;
    const Json reply = Json::Parse(text + response.body);
    if (response.failure.ok() && response.succeeded() && reply.is_object() &&
        reply["error"].is_null()) {
      last_to_answer_ = number;
      return reply;
    }
    failures += Cat(i == 0 ? "" : "; ", DisplayName(endpoints_[number]), ": ",
                    response.failure.ok() ? Cat("HTTP ", response.code, ", ", reply["error"].text())
                                          : std::string(response.failure.message()));
  }
  return absl::UnavailableError(Cat("etcd is out of reach (", failures, ")"));
}

StatusOr<std::vector<Etcd::Entry>> Etcd::Range(const std::string& json) {
  ASSIGN_OR_RETURN(const Json reply, Ask("kv/range", json));
  std::vector<Entry> entries;
  for (const Json& entry : reply["kvs"].Items()) {
    entries.push_back({FromBase64(entry["value"].String().value_or("")).value_or(""),
                       NumberIn(entry["mod_revision"])});
  }
  return entries;
}

StatusOr<std::optional<Etcd::Entry>> Etcd::Get(const std::string& key) {
  ASSIGN_OR_RETURN(std::vector<Entry> entries, Range(About(key).Close()));
  return entries.empty() ? std::nullopt : std::optional(std::move(entries.front()));
}

StatusOr<std::vector<Etcd::Entry>> Etcd::List(const std::string& prefix) {
  std::string end = prefix;
  ++end.back();
  return Range(About(prefix).String("range_end", ToBase64(end)).Close());
}

Status Etcd::Put(const std::string& key, std::string_view value, Lease lease) {
  return Ask("kv/put", PutJson(key, value, lease)).status();
}

StatusOr<bool> Etcd::Swap(const std::string& key, uint64_t revision, std::string_view value,
                          Lease lease) {
  const std::string test = About(key)
                               .String("target", "MOD")
                               .String("result", "EQUAL")
                               .String("mod_revision", Cat(revision))
                               .Close();
  ASSIGN_OR_RETURN(const Json reply,
                   Ask("kv/txn", Cat(R"({"compare":[)", test, R"(],"success":[{"request_put":)",
                                     PutJson(key, value, lease), "}]}")));
  return reply["succeeded"].IsTrue();
}

StatusOr<Etcd::Lease> Etcd::Grant(uint64_t seconds) {
  ASSIGN_OR_RETURN(const Json reply,
                   Ask("lease/grant", JsonObject().Number("TTL", seconds).Close()));
  return NumberIn(reply["ID"]);
}

StatusOr<bool> Etcd::Renew(Lease lease) {
  ASSIGN_OR_RETURN(const Json reply, Ask("lease/keepalive", LeaseJson(lease)));
  return NumberIn(reply["result"]["TTL"]) > 0;
}

Status Etcd::Revoke(Lease lease) { return Ask("kv/lease/revoke", LeaseJson(lease)).status(); }

}  // namespace packseek
