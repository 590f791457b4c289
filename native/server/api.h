// The routes, each of which openapi.yaml describes.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "server/http_server.h"
#include "server/ingester.h"
#include "server/jobs.h"
#include "server/origins.h"
#include "server/searches.h"
#include "server/store_probe.h"
#include "server/tokens.h"

namespace packseek::server {

// What the routes work with.
struct Services {
  const Settings& settings;
  const Tokens& tokens;
  const Origins& origins;
  const Membership& membership;
  Meters& meters;
  Peers& peers;
  Collections& collections;
  Searches& searches;
  Ingester& ingester;
  Jobs& jobs;

  StoreProbe store_probe{settings};
  Quota running_searches{settings.most_searches};
  Quota buffered_bytes{8 * settings.largest_body};
};

struct ApiCall {
  Services& services;
  Incoming request;
  Caller caller;
  std::vector<std::string> names;  // What the stars in the route's path stand for.
  std::string body;

  std::unique_ptr<Jobs::Draft> upload;  // It takes the body, if it is there.
  std::vector<Quota::Ticket> buffered;
  uint64_t buffered_bytes = 0;
};

// Counts bytes that the call holds against those that all may.
Status Buffer(ApiCall& call, std::string_view bytes, std::string& buffer);

struct Route {
  enum Need { kNothing, kRead, kIngest, kWrite, kPeerSecret };
  enum Flags {
    kNotForTenants = 1,  // It reaches the data of all.
    kFile = 2,           // The token may be in the query.
  };

  std::string_view name;  // For metrics and logs.
  std::string_view method;
  std::string_view path;
  StatusOr<Answer> (*answer)(ApiCall&);
  Need need = kNothing;
  int flags = 0;
  std::vector<std::string_view> parameters;  // Of its query.
  Status (*begin)(ApiCall&) = nullptr;       // Before the body is read.
};

std::vector<Route> CollectionRoutes();
std::vector<Route> JobRoutes();
std::vector<Route> SiteRoutes();

std::unique_ptr<Reception> Receive(Services& services, Incoming request);

}  // namespace packseek::server
