#include <absl/strings/ascii.h>

#include "base/codec/hex.h"
#include "build/input/decompressor.h"
#include "collection/write/deletes.h"
#include "collection/write/lifecycle.h"
#include "library/collection_writer.h"
#include "os/secrets.h"
#include "os/times.h"
#include "server/api.h"
#include "server/errors.h"
#include "server/log.h"
#include "server/names.h"
#include "server/options.h"

namespace packseek::server {
namespace {

StatusOr<std::shared_ptr<ServedCollection>> CollectionOf(const ApiCall& call) {
  return call.services.collections.Named(call.names.front());
}

// Empty for all.
StatusOr<std::string> TenantOf(const ApiCall& call) {
  if (!call.request.query.contains("tenant")) return call.caller.tenant;
  std::string tenant = call.request.Query("tenant");
  RETURN_IF_ERROR(CheckName(tenant, "a tenant"));
  if (call.caller.tenant.empty() || call.caller.tenant == tenant) return tenant;
  return Refusal(Refused::kForbidden, "the token is another tenant's");
}

// A selector's tests must all hold, so nothing that follows this one can widen it.
Status ConfineToTenant(const ApiCall& call, std::string& selector) {
  ASSIGN_OR_RETURN(const std::string tenant, TenantOf(call));
  if (tenant.empty()) return OkStatus();
  selector = std::string(absl::StripLeadingAsciiWhitespace(selector));
  selector.insert(selector.starts_with('{') ? 1 : 0, Cat("tenant=\"", tenant, "\","));
  return OkStatus();
}

StatusOr<std::string> IdempotencyKeyOf(const ApiCall& call) {
  constexpr size_t kLongest = 255;
  std::string key = call.request.Header("idempotency-key");
  if (key.size() > kLongest)
    return BadRequest("an Idempotency-Key has ", kLongest, " bytes at most");
  return key;
}

StatusOr<Answer> Change(ServedCollection& collection,
                        const std::function<StatusOr<Outcome>(Collection&)>& change) {
  Outcome outcome;
  RETURN_IF_ERROR(collection.Write([&](CollectionWriter& writer) -> Status {
    ASSIGN_OR_RETURN(outcome, change(writer.collection()));
    return OkStatus();
  }));
  return Answer{ToJson(outcome)};
}

// How much the others have is no tenant's business.
JsonObject Describe(const ApiCall& call, const std::string& name, const Manifest& manifest) {
  const Totals totals = TotalsOf(manifest.catalog);
  JsonObject json;
  json.String("name", name).Number("version", manifest.version());
  if (!call.caller.tenant.empty()) return json;
  return json.Number("rows", totals.rows)
      .Number("fragments", totals.fragments)
      .Number("bytes", totals.bytes);
}

StatusOr<Answer> ListCollections(ApiCall& call) {
  ASSIGN_OR_RETURN(const auto collections, call.services.collections.List());
  std::string json = R"({"collections":[)";
  for (const std::unique_ptr<ServedCollection>& collection : collections) {
    const StatusOr<std::optional<Manifest>> latest = collection->LatestIfAny();
    RETURN_IF_ERROR(At(collection->name(), latest.status()));
    const Manifest manifest = latest->value_or(Manifest{.is_dropped = true});
    if (manifest.is_dropped) continue;
    Separate(json);
    json += Describe(call, collection->name(), manifest).Close();
  }
  return Answer{json + "]}"};
}

StatusOr<Answer> GetCollection(ApiCall& call) {
  ASSIGN_OR_RETURN(const auto collection, CollectionOf(call));
  ASSIGN_OR_RETURN(const Manifest manifest, collection->Version());
  return Answer{
      Describe(call, collection->name(), manifest)
          .UnlessEmpty("timeField", manifest.settings.time_field)
          .Raw("fields",
               ToJson(Snapshot(manifest, call.services.settings.access.keys.get()).Info().fields))
          .Close()};
}

StatusOr<Answer> PutCollection(ApiCall& call) {
  ASSIGN_OR_RETURN(const auto collection, CollectionOf(call));
  OptionReader reader(call.body);
  BatchOptions options;
  RETURN_IF_ERROR(ReadSchema(reader, options.build));
  reader.Read("timeField", options.time_field);
  std::optional<std::string> window;
  reader.Read("window", window);
  options.window = ParseDuration(window.value_or(""));
  reader.Require(!window || options.window, "window", R"(like "6h")");
  std::map<std::string, uint64_t> retention;
  for (const auto& [tenant, value] : reader.Object("retention").Members()) {
    const std::string_view text = value.String().value_or("");
    const std::optional<uint64_t> duration = text == "forever" ? UINT64_MAX : ParseDuration(text);
    reader.Require(duration.has_value(), "retention", R"(like {"*": "30d", "acme": "forever"})");
    retention[std::string(tenant)] = duration.value_or(0);
  }
  RETURN_IF_ERROR(reader.Finish());
  return Change(*collection,
                [&](Collection& own) { return DeclareCollection(own, options, retention); });
}

StatusOr<Answer> Drop(ApiCall& call) {
  ASSIGN_OR_RETURN(const auto collection, CollectionOf(call));
  RETURN_IF_ERROR(collection->Version().status());
  return Change(*collection, DropCollection);
}

StatusOr<Answer> DeleteFrom(ApiCall& call) {
  ASSIGN_OR_RETURN(const auto collection, CollectionOf(call));
  OptionReader reader(call.body);
  SearchRequest request;
  ReadFilter(reader, request);
  RETURN_IF_ERROR(reader.Finish());
  RETURN_IF_ERROR(ConfineToTenant(call, request.select));
  ASSIGN_OR_RETURN(std::string key, IdempotencyKeyOf(call));
  // So only the same delete, for the same tenant, can pass for a retry.
  if (!key.empty())
    key =
        Cat("delete/", key, "/", ToHex(Sha256(Cat(request.select, "\n", call.body)).substr(0, 16)));
  RETURN_IF_ERROR(collection->Version().status());
  return Change(*collection, [&](Collection& own) { return DeleteRows(own, request, key); });
}

// Unpacks gzip and zstd, within the same bounds as a body that came so.
StatusOr<std::string> UnpackBody(ApiCall& call) {
  const uint64_t most = call.services.settings.largest_body;
  if (call.body.starts_with('{')) return std::move(call.body);
  std::string text;
  Status refusal;
  const TextSink sink = [&](std::string_view bytes) {
    return refusal = text.size() + bytes.size() <= most
                         ? Buffer(call, bytes, text)
                         : Refusal(Refused::kTooLarge,
                                   Cat("unpacked, the body may have ", most, " bytes at most"));
  };
  Decompressor decompressor;
  Status unpacked = decompressor.Read(call.body, sink);
  if (unpacked.ok()) unpacked = decompressor.Finish(sink);
  RETURN_IF_ERROR(refusal);
  if (!unpacked.ok()) return BadInput("the body", unpacked.message());
  if (Decompressor::IsCompressed(text)) return BadInput("the body is compressed twice");
  if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  return text;
}

Status CheckMayIngest(const Caller& caller, ServedCollection& collection,
                      const BatchOptions& options) {
  if (!options.replace_by.empty() && !caller.may_write)
    return Refusal(Refused::kForbidden, "replaceBy deletes rows, so it needs the scope write");
  if (!options.is_confined || options.time_field.empty()) return OkStatus();
  ASSIGN_OR_RETURN(const std::optional<Manifest> latest, collection.LatestIfAny());
  if (latest && latest->settings.time_field == options.time_field) return OkStatus();
  return Refusal(Refused::kForbidden,
                 "the time field is all tenants', so only a token without a tenant may set it");
}

StatusOr<Answer> Ingest(ApiCall& call) {
  const Incoming& request = call.request;
  ASSIGN_OR_RETURN(const auto collection, CollectionOf(call));
  BatchOptions options = {.replace_by = request.Query("replaceBy"),
                          .time_field = request.Query("timeField"),
                          .is_confined = !call.caller.tenant.empty()};
  RETURN_IF_ERROR(CheckMayIngest(call.caller, *collection, options));
  ASSIGN_OR_RETURN(const std::string tenant, TenantOf(call));
  if (!tenant.empty()) options.tenant = tenant;
  for (const auto& [parameter, label] : request.query) {
    if (parameter != "label") continue;
    const size_t equals = label.find('=');
    if (equals == std::string::npos)
      return BadRequest("label: expected NAME=VALUE, found ", Quoted(label));
    options.labels[label.substr(0, equals)] = label.substr(equals + 1);
  }
  Batch batch;
  ASSIGN_OR_RETURN(batch.key, IdempotencyKeyOf(call));
  ASSIGN_OR_RETURN(batch.ndjson, UnpackBody(call));
  if (call.caller.limits != nullptr &&
      !call.caller.limits->ingest_bytes.TrySpend(batch.ndjson.size()))
    return Refusal(Refused::kBusy, "this tenant is over its bytes per second");
  ASSIGN_OR_RETURN(const Outcome outcome,
                   call.services.ingester.Add(*collection, options, std::move(batch)));
  return Answer{ToJson(outcome)};
}

StatusOr<Quota::Ticket> AdmitSearch(const ApiCall& call) {
  Quota::Ticket ticket = call.services.running_searches.TryTake();
  if (!ticket) return Refusal(Refused::kBusy, "the server runs as many searches as it may");
  return ticket;
}

Deadline::Limits LimitsOf(const ApiCall& call, const SearchRequest& request) {
  // A client that has only closed its sending side looks gone too, yet waits for the answer. So a
  // short search is finished anyway.
  constexpr std::chrono::milliseconds kShort(250);
  const Settings& settings = call.services.settings;
  Deadline::Limits limits = Deadline::Limits::Of(request);
  if (limits.timeout_ms == 0) limits.timeout_ms = settings.search_timeout;
  if (settings.search_memory != 0 &&
      (limits.memory_bytes == 0 || limits.memory_bytes > settings.search_memory))
    limits.memory_bytes = settings.search_memory;
  limits.is_cancelled = [&call, from = limits.start + kShort] {
    return Deadline::Clock::now() > from && call.request.has_left();
  };
  return limits;
}

StatusOr<Answer> Search(ApiCall& call) {
  constexpr int kMostTries = 3;
  ASSIGN_OR_RETURN(const auto collection, CollectionOf(call));
  ASSIGN_OR_RETURN(SearchOptions options, ParseSearchOptions(call.body));
  RETURN_IF_ERROR(ConfineToTenant(call, options.request.select));
  ASSIGN_OR_RETURN(const Quota::Ticket ticket, AdmitSearch(call));
  Deadline deadline(LimitsOf(call, options.request));
  for (int tries = 1;; ++tries) {
    ASSIGN_OR_RETURN(const Manifest manifest, collection->Version(options.version));
    const StatusOr<SearchResult> result = call.services.searches.Search(
        *collection, manifest, options.request, call.body, call.caller.tenant, deadline);
    // gc may have removed that version meanwhile, or a cache may have been damaged.
    const bool may_pass = absl::IsNotFound(result.status()) || absl::IsDataLoss(result.status());
    if (may_pass && tries < kMostTries) continue;
    RETURN_IF_ERROR(result.status());
    Answer answer = {ToJson(*result)};
    answer.headers["packseek-version"] = Cat(manifest.version());
    return answer;
  }
}

StatusOr<Answer> TakeShare(ApiCall& call) {
  ASSIGN_OR_RETURN(const auto collection, CollectionOf(call));
  ASSIGN_OR_RETURN(const Quota::Ticket ticket, AdmitSearch(call));
  ASSIGN_OR_RETURN(const ShareOrder order, DecodeOrder(call.body));
  ASSIGN_OR_RETURN(const SearchOptions options, ParseSearchOptions(order.options));
  Deadline deadline(LimitsOf(call, options.request));
  ASSIGN_OR_RETURN(const ShareAnswer answer,
                   call.services.searches.DoShare(*collection, order, options.request, deadline));
  return Answer{Encode(answer), 200, {{"content-type", "application/octet-stream"}}};
}

}  // namespace

std::vector<Route> CollectionRoutes() {
  return {
      {"listCollections", "GET", "/v1/collections", ListCollections, Route::kRead},
      {"getCollection", "GET", "/v1/collections/*", GetCollection, Route::kRead},
      {"createCollection", "PUT", "/v1/collections/*", PutCollection, Route::kWrite,
       Route::kNotForTenants},
      {"dropCollection", "DELETE", "/v1/collections/*", Drop, Route::kWrite, Route::kNotForTenants},
      {"ingest",
       "POST",
       "/v1/collections/*/ingest",
       Ingest,
       Route::kIngest,
       0,
       {"tenant", "label", "timeField", "replaceBy"}},
      {"delete", "POST", "/v1/collections/*/delete", DeleteFrom, Route::kWrite, 0, {"tenant"}},
      {"search", "POST", "/v1/collections/*/search", Search, Route::kRead, 0, {"tenant"}},
      {"share", "POST", "/internal/shares/*", TakeShare, Route::kPeerSecret},
  };
}

}  // namespace packseek::server
