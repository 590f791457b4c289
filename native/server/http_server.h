// The little of libmicrohttpd that is needed: a thread for each connection, and bounds on clients.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "server/listener.h"
#include "server/settings.h"
#include "storage/http/client.h"

namespace packseek::server {

// A request, short of its body.
struct Incoming {
  // Empty if there is none, here and below.
  std::string Header(const std::string& name) const;
  std::string Query(const std::string& name) const;

  std::string method;
  std::string path;  // As it was sent: nothing is decoded.
  std::multimap<std::string, std::string> query;
  Headers headers;
  std::string address;  // The client's.
  // Whether the client has closed its connection. Any thread may ask until it is answered.
  std::function<bool()> has_left;
};

struct Answer {
  static Answer Failure(const Status& status);

  std::string body;
  int status = 200;
  Headers headers = {{"content-type", "application/json"}};

  // In place of the body: gives at least one of the bytes at an offset.
  std::function<StatusOr<std::string>(uint64_t offset)> stream;
  uint64_t stream_size = 0;
};

// What becomes of a request. It is destroyed once that is answered or broken off.
class Reception {
 public:
  virtual ~Reception() = default;

  // Once either fails, no more of the body is passed on. `size` is 0 unless it was declared.
  virtual Status Expect(uint64_t size) = 0;
  virtual Status Take(std::string_view bytes) = 0;
  // `received` is how that went.
  virtual Answer Finish(const Status& received) = 0;
};

// A listening HTTP server, which hands each request to a Reception.
class HttpServer {
 public:
  using Receiver = std::function<std::unique_ptr<Reception>(Incoming)>;

  static StatusOr<std::unique_ptr<HttpServer>> Start(Listener listener, const Settings& settings,
                                                     Receiver receiver);

  // Takes no more connections, and waits for the requests that have begun.
  virtual ~HttpServer() = default;
};

}  // namespace packseek::server
