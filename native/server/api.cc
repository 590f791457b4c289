#include "server/api.h"

#include <algorithm>
#include <chrono>

#include <absl/strings/match.h>

#include "os/secrets.h"
#include "server/errors.h"
#include "server/log.h"

namespace packseek::server {
namespace {

const std::vector<Route>& AllRoutes() {
  static const std::vector<Route> routes = [] {
    std::vector<Route> all;
    for (const std::vector<Route>& some : {CollectionRoutes(), JobRoutes(), SiteRoutes()})
      all.insert(all.end(), some.begin(), some.end());
    return all;
  }();
  return routes;
}

// What its stars stand for, if `path` has that form.
std::optional<std::vector<std::string>> MatchPath(std::string_view form, std::string_view path) {
  std::vector<std::string> names;
  for (size_t star = form.find('*'); star != std::string_view::npos; star = form.find('*')) {
    if (!path.starts_with(form.substr(0, star))) return std::nullopt;
    names.emplace_back(path.substr(star, path.find('/', star) - star));
    if (names.back().empty()) return std::nullopt;
    path.remove_prefix(star + names.back().size());
    form.remove_prefix(star + 1);
  }
  return form == path ? std::optional(names) : std::nullopt;
}

Status CheckScope(const Caller& caller, Route::Need need) {
  const auto require = [](bool has_it, std::string_view scope) {
    return has_it ? OkStatus()
                  : Refusal(Refused::kForbidden, Cat("the token lacks the scope ", scope));
  };
  if (need == Route::kRead) return require(caller.may_read, "read");
  if (need == Route::kIngest) return require(caller.may_ingest, "ingest or write");
  return require(caller.may_write, "write");
}

std::string TokenOf(const Incoming& request, bool is_file) {
  constexpr absl::string_view kScheme = "Bearer ";
  const std::string header = request.Header("authorization");
  if (absl::StartsWithIgnoreCase(header, kScheme)) return header.substr(kScheme.size());
  return is_file ? request.Query("token") : "";
}

class RoutedCall final : public Reception {
 public:
  RoutedCall(Services& services, Incoming request) : call_{services, std::move(request)} {}

  Status Expect(uint64_t size) override {
    RETURN_IF_ERROR(FindRoute());
    if (is_preflight()) return CheckOrigin();
    RETURN_IF_ERROR(Authorize());
    RETURN_IF_ERROR(CheckParameters());
    if (route_->begin != nullptr) RETURN_IF_ERROR(route_->begin(call_));
    return CheckSize(size);
  }

  Status Take(std::string_view bytes) override {
    RETURN_IF_ERROR(CheckSize(received_ += bytes.size()));
    return call_.upload ? call_.upload->Upload(bytes) : Buffer(call_, bytes, call_.body);
  }

  Answer Finish(const Status& received) override {
    StatusOr<Answer> outcome = Answer{"", 204, {}};
    if (!received.ok()) outcome = received;
    if (received.ok() && !is_preflight()) outcome = route_->answer(call_);
    const Status status = outcome.status();
    Answer answer = status.ok() ? *std::move(outcome) : Answer::Failure(status);
    AddHeaders(answer);
    Record(answer.status, status);
    return answer;
  }

 private:
  bool is_preflight() const { return call_.request.method == "OPTIONS"; }
  bool Has(Route::Flags flag) const { return route_ != nullptr && (route_->flags & flag) != 0; }

  Status FindRoute() {
    const Incoming& request = call_.request;
    for (const Route& route : AllRoutes()) {
      std::optional<std::vector<std::string>> names = MatchPath(route.path, request.path);
      if (!names) continue;
      methods_ += Cat(methods_.empty() ? "" : ", ", route.method);
      const bool fits =
          route.method == (request.method == "HEAD" ? "GET" : request.method) || is_preflight();
      if (!fits || route_ != nullptr) continue;
      route_ = &route;
      call_.names = *std::move(names);
    }
    if (route_ != nullptr) return OkStatus();
    if (methods_.empty())
      return Refusal(Refused::kNotFound, "there is no such route; see /openapi.yaml");
    return Refusal(Refused::kWrongMethod, "this takes only " + methods_);
  }

  // The package's own files are no secret, so any page may load them.
  bool is_public() const { return Has(Route::kFile) && route_->need == Route::kNothing; }

  Status CheckOrigin() const {
    const Origins& origins = call_.services.origins;
    RETURN_IF_ERROR(origins.CheckHost(call_.request));
    const bool changes =
        !is_preflight() && route_->need != Route::kNothing && route_->need != Route::kRead;
    return is_public() ? OkStatus() : origins.CheckPage(call_.request, changes);
  }

  Status Authorize() {
    const Services& services = call_.services;
    const std::string token = TokenOf(call_.request, Has(Route::kFile));
    if (route_->need == Route::kPeerSecret) {
      if (Sha256(token) == Sha256(services.membership.self().secret)) return OkStatus();
      return Refusal(Refused::kUnauthorized, "this is for the other servers");
    }
    RETURN_IF_ERROR(CheckOrigin());
    if (route_->need == Route::kNothing) return OkStatus();
    ASSIGN_OR_RETURN(call_.caller, services.tokens.Identify(token));
    const Caller& caller = call_.caller;
    RETURN_IF_ERROR(CheckScope(caller, route_->need));
    if (Has(Route::kNotForTenants) && !caller.tenant.empty())
      return Refusal(Refused::kForbidden, "this is not for the token of one tenant");
    if (caller.limits != nullptr && !caller.limits->requests.TrySpend(1))
      return Refusal(Refused::kBusy, "this tenant is over its requests per second");
    return OkStatus();
  }

  Status CheckParameters() const {
    if (Has(Route::kFile) || route_->need == Route::kNothing) return OkStatus();
    for (const auto& [name, value] : call_.request.query) {
      if (std::count(route_->parameters.begin(), route_->parameters.end(), name) == 0)
        return BadRequest("unknown parameter ", Quoted(name));
    }
    return OkStatus();
  }

  Status CheckSize(uint64_t size) const {
    const Settings& settings = call_.services.settings;
    const bool takes_body = route_->need != Route::kNothing && !is_preflight() &&
                            (route_->method == "POST" || route_->method == "PUT");
    const uint64_t most = call_.upload ? settings.largest_upload
                          : takes_body ? settings.largest_body
                                       : 0;
    return size <= most
               ? OkStatus()
               : Refusal(Refused::kTooLarge, Cat("the body may have ", most, " bytes at most"));
  }

  void AddHeaders(Answer& answer) const {
    answer.headers.insert({{"cache-control", "no-store"}, {"x-content-type-options", "nosniff"}});
    if (answer.status == 405) answer.headers["allow"] = methods_;
    const std::string reader = is_public() ? "*" : call_.services.origins.ReaderOf(call_.request);
    if (reader != "*") answer.headers["vary"] = "origin";
    if (reader.empty()) return;
    answer.headers.insert({{"access-control-allow-origin", reader},
                           {"access-control-expose-headers",
                            "content-range, etag, location, packseek-version, retry-after"}});
    if (!is_preflight()) return;
    answer.headers.insert({{"access-control-allow-methods", methods_},
                           {"access-control-allow-headers", "authorization, *"},
                           {"access-control-max-age", "86400"}});
  }

  // The query is left out, as it may hold a token.
  void Record(int http_status, const Status& status) const {
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start_;
    const std::string_view route = route_ == nullptr ? "none" : route_->name;
    call_.services.meters.CountRequest(route, http_status, time.count());
    const bool is_our_failure = http_status >= 500;
    if (!call_.services.settings.logs_requests && !is_our_failure) return;
    Log(Event("request", is_our_failure ? status : OkStatus())
            .String("method", call_.request.method)
            .String("path", call_.request.path)
            .Raw("status", Cat(http_status))
            .Raw("seconds", std::to_string(time.count()))
            .String("client", call_.request.address)
            .UnlessEmpty("tenant", call_.caller.tenant));
  }

  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  ApiCall call_;
  const Route* route_ = nullptr;
  std::string methods_;  // Those that its path has.
  uint64_t received_ = 0;
};

}  // namespace

Status Buffer(ApiCall& call, std::string_view bytes, std::string& buffer) {
  // A ticket for each piece could outweigh the pieces.
  constexpr uint64_t kTicketBytes = 16 << 10;
  for (call.buffered_bytes += bytes.size();
       call.buffered.size() < call.buffered_bytes / kTicketBytes;) {
    if (!call.buffered.emplace_back(call.services.buffered_bytes.TryTake(kTicketBytes)))
      return Refusal(Refused::kBusy, "the server holds as many bodies as it may");
  }
  buffer += bytes;
  return OkStatus();
}

std::unique_ptr<Reception> Receive(Services& services, Incoming request) {
  return std::make_unique<RoutedCall>(services, std::move(request));
}

}  // namespace packseek::server
