#include "server/peers.h"

#include "os/interrupt.h"
#include "os/times.h"

namespace packseek::server {

StatusOr<std::string> Peers::Call(const Member& peer, const std::string& method,
                                  const std::string& path, std::string_view body) {
  constexpr uint64_t kSuspicion = 5000;
  HttpExchange exchange = {{.method = method,
                            .url = peer.url + path,
                            .headers = {{"authorization", "Bearer " + peer.secret}},
                            .body = body,
                            .avoids_proxy = true}};
  exchange.request.receive = [](HttpResponse& response, std::string_view bytes) {
    response.body += bytes;
    return OkStatus();
  };
  clients_.Run({&exchange, 1});
  HttpResponse& response = exchange.response;
  if (response.failure.ok() && response.succeeded()) return std::move(response.body);
  if (response.failure.ok()) {
    const Json error = Json::Parse(response.body)["error"];
    return absl::UnavailableError(
        Cat(peer.url, " answered ", response.code, ": ", error["message"].String().value_or("")));
  }
  // Our own deadline tells nothing of the peer.
  RETURN_IF_ERROR(CheckNotInterrupted());
  const uint64_t now = NowInMilliseconds();
  const std::scoped_lock lock(mutex_);
  std::erase_if(suspect_until_, [&](const auto& entry) { return entry.second < now; });
  suspect_until_[peer.id] = now + kSuspicion;
  return absl::UnavailableError(Cat(peer.url, ": ", response.failure.message()));
}

bool Peers::IsSuspect(const Member& peer) const {
  const std::scoped_lock lock(mutex_);
  const auto entry = suspect_until_.find(peer.id);
  return entry != suspect_until_.end() && NowInMilliseconds() < entry->second;
}

}  // namespace packseek::server
