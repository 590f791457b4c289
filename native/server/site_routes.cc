// The files, the explorer, and what the server says of itself.

#include "collection/model/object_names.h"
#include "os/system.h"
#include "server/api.h"
#include "server/errors.h"
#include "server/files.h"
#include "server/names.h"
#include "storage/object_stores.h"

namespace packseek::server {
namespace {

constexpr std::string_view kOpenApi =
#include "openapi.inc"
    ;

Status CheckNames(const ApiCall& call) {
  for (const std::string& name : call.names) {
    if (!IsName(name)) return Refusal(Refused::kNotFound, "there is no such file");
  }
  return OkStatus();
}

// A file's path in a URL is its name under the store.
StatusOr<Answer> ServeFromStore(const ApiCall& call, const std::string& cache_control) {
  RETURN_IF_ERROR(CheckNames(call));
  const Settings& settings = call.services.settings;
  ASSIGN_OR_RETURN(
      Answer answer,
      ServeFile(call.request, settings.store + call.request.path.substr(1), settings.access,
                (call.services.tokens.empty() ? "" : "private, ") + cache_control));
  // Whatever its name, it is no page of ours.
  if (answer.status < 400) answer.headers["content-type"] = "application/octet-stream";
  return answer;
}

Status CheckOwnsFile(const ApiCall& call) {
  const std::string& tenant = call.caller.tenant;
  if (tenant.empty() || (call.names.size() == 2 && call.names.front() == tenant)) return OkStatus();
  return Refusal(Refused::kForbidden, Cat("this tenant's files are under /files/@", tenant));
}

StatusOr<Answer> GetFile(ApiCall& call) {
  RETURN_IF_ERROR(CheckOwnsFile(call));
  return ServeFromStore(call, "no-cache");
}

StatusOr<Answer> DeleteFile(ApiCall& call) {
  RETURN_IF_ERROR(CheckOwnsFile(call));
  RETURN_IF_ERROR(CheckNames(call));
  ASSIGN_OR_RETURN(const auto store,
                   OpenObjectStore(call.services.settings.store, call.services.settings.access));
  RETURN_IF_ERROR(store->Delete(call.request.path.substr(1)));
  return Answer{"", 204, {}};
}

StatusOr<Answer> GetObject(ApiCall& call) {
  const bool may_change = call.names.size() == 2 || IsProbed(call.names[1] + "/");
  return ServeFromStore(call, may_change ? "no-store" : "max-age=31536000, immutable");
}

StatusOr<Answer> GetPageFile(ApiCall& call) {
  const std::string& folder = call.services.settings.explorer;
  if (folder.empty())
    return Refusal(
        Refused::kNotFound,
        "the explorer is not installed; scripts/build makes it, and --explorer names it");
  RETURN_IF_ERROR(CheckNames(call));
  return ServeFile(call.request,
                   Cat(folder, call.request.path, call.names.empty() ? "index.html" : ""), {},
                   "no-cache");
}

StatusOr<Answer> LeadToExplorer(ApiCall& /*call*/) {
  return Answer{"", 302, {{"location", "/explorer/"}}};
}

StatusOr<Answer> GetOpenApi(ApiCall& /*call*/) {
  return Answer{std::string(kOpenApi), 200, {{"content-type", "text/yaml; charset=utf-8"}}};
}

StatusOr<Answer> GetHealth(ApiCall& call) {
  JsonObject json;
  json.String("status", "ok").String("version", PACKSEEK_VERSION);
  if (!call.services.settings.etcd.empty())
    json.String("etcd", call.services.membership.view().etcd.ok() ? "up" : "down");
  return Answer{json.Close()};
}

// The causes are in the log, since this route needs no token.
StatusOr<Answer> GetReadiness(ApiCall& call) {
  const bool has_etcd = !call.services.settings.etcd.empty();
  const bool is_store_up = call.services.store_probe.Check().ok();
  const bool is_etcd_down = has_etcd && !call.services.membership.view().etcd.ok();
  const bool is_ready = is_store_up && !is_etcd_down;
  JsonObject json;
  json.String("status", is_ready ? "ready" : "unready")
      .String("store", is_store_up ? "up" : "down");
  if (has_etcd) json.String("etcd", is_etcd_down ? "down" : "up");
  return Answer{json.Close(), is_ready ? 200 : 503};
}

StatusOr<Answer> GetCluster(ApiCall& call) {
  const Membership::View view = call.services.membership.view();
  std::string json = R"({"members":[)";
  for (const Member& member : view.members) {
    Separate(json);
    json +=
        JsonObject().String("url", member.url).Flag("ownsUpkeep", member.id == view.owner).Close();
  }
  return Answer{json + "]}"};
}

StatusOr<Answer> GetMetrics(ApiCall& call) {
  Services& services = call.services;
  Meters& meters = services.meters;
  meters.Set("resident_memory_bytes", System::Current().ResidentBytes());
  meters.Set("cached_bytes", BlockCache::OfProcess().size());
  meters.Set("buffered_bytes", services.buffered_bytes.taken());
  meters.Set("running_searches", services.running_searches.taken());
  meters.Set("open_jobs", services.jobs.open_count());
  meters.Set("members", services.membership.view().members.size());
  meters.Set("owns_upkeep", services.membership.owns_upkeep() ? 1 : 0);
  return Answer{meters.Render(), 200, {{"content-type", "text/plain; version=0.0.4"}}};
}

}  // namespace

std::vector<Route> SiteRoutes() {
  constexpr int kSharedFile = Route::kFile | Route::kNotForTenants;
  return {
      {"getFile", "GET", "/files/*", GetFile, Route::kRead, Route::kFile},
      {"getFile", "GET", "/files/@*/*", GetFile, Route::kRead, Route::kFile},
      {"deleteFile", "DELETE", "/files/*", DeleteFile, Route::kWrite},
      {"deleteFile", "DELETE", "/files/@*/*", DeleteFile, Route::kWrite},
      {"getObject", "GET", "/collections/*/*", GetObject, Route::kRead, kSharedFile},
      {"getObject", "GET", "/collections/*/*/*", GetObject, Route::kRead, kSharedFile},
      {"explorer", "GET", "/", LeadToExplorer},
      {"explorer", "GET", "/explorer/", GetPageFile},
      {"explorer", "GET", "/explorer/*", GetPageFile},
      {"explorer", "GET", "/dist/*", GetPageFile, Route::kNothing, Route::kFile},
      {"openapi", "GET", "/openapi.yaml", GetOpenApi},
      {"health", "GET", "/health", GetHealth},
      {"ready", "GET", "/ready", GetReadiness},
      {"metrics", "GET", "/metrics", GetMetrics, Route::kRead, Route::kNotForTenants},
      {"cluster", "GET", "/v1/cluster", GetCluster, Route::kRead, Route::kNotForTenants},
  };
}

}  // namespace packseek::server
