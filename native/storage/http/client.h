// The little of libcurl that is needed: single tries of requests, several at once.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"

namespace packseek {

// By lower-case name.
using Headers = std::map<std::string, std::string>;

struct HttpResponse {
  bool succeeded() const { return code / 100 == 2; }
  // Some S3 servers send a range with the status 200.
  bool is_partial() const {
    return code == 206 || (code == 200 && !Header("content-range").empty());
  }
  // Empty if there is none.
  std::string Header(const std::string& name) const;

  int code = 0;
  Headers headers;
  std::string body;
  uint64_t received = 0;  // Bytes of the body so far, without those being handed over.
  std::string redirect;   // An absolute URL.
  Status failure;         // Of the connection or of the receiver; kDeadlineExceeded for a stall.
};

struct HttpRequest {
  std::string method = "GET";
  std::string url;
  Headers headers;
  std::string_view body;
  // Takes the body of a 2xx reply in place of HttpResponse::body, and may stop it with an error.
  std::function<Status(HttpResponse& response, std::string_view bytes)> receive;
  bool is_cleanup = false;  // It is made even after an interrupt.
  bool avoids_proxy = false;
};

struct HttpExchange {
  HttpRequest request;
  HttpResponse response;
};

// Keeps connections open from one Run to the next. For one thread at a time.
class HttpClient {
 public:
  explicit HttpClient(double timeout_seconds);
  HttpClient(const HttpClient&) = delete;
  HttpClient& operator=(const HttpClient&) = delete;
  ~HttpClient();

  void Run(std::span<HttpExchange> exchanges);

 private:
  double timeout_seconds_;
  void* multi_;
};

// A pool of clients, which lends one to each Run. Any threads may use it.
class HttpClients {
 public:
  explicit HttpClients(double timeout_seconds) : timeout_seconds_(timeout_seconds) {}

  // The process's own. Its connections close when nobody holds it any more.
  static std::shared_ptr<HttpClients> Shared(double timeout_seconds);

  void Run(std::span<HttpExchange> exchanges);

 private:
  const double timeout_seconds_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<HttpClient>> idle_;
};

}  // namespace packseek
