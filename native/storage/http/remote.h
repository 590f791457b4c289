#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "packseek/access.h"
#include "storage/http/client.h"
#include "storage/s3/object.h"

namespace packseek {

// A request, for as many tries as it takes.
struct Call {
  HttpRequest request;  // Its `url` is just a query string, if anything.
  // Judges a reply that came whole. kUnavailable asks for another try. By default: HttpOutcome.
  std::function<Status(HttpResponse& response)> check;
  HttpResponse response;
};

// Turns a status other than 2xx into an error.
Status HttpOutcome(const HttpResponse& response);

// The text of the first element of that name, still escaped.
std::string_view XmlText(std::string_view xml, std::string_view element);

// One object at a URL. It signs requests, follows redirects, and tries again what may have been a
// passing failure. Any number of threads may use it at once.
class Remote {
 public:
  // Opening makes no request.
  static StatusOr<std::unique_ptr<Remote>> Open(const std::string& url,
                                                const AccessOptions& options);

  // The object `name` beside this one, or in it if this is a prefix. They share connections and
  // credentials.
  std::unique_ptr<Remote> Beside(std::string_view name) const;
  // Only for S3.
  std::unique_ptr<Remote> Bucket() const;

  bool is_s3() const { return s3_ != nullptr; }
  const std::string& s3_key() const { return s3_->key(); }

  // A call of one object among others. `finish` takes how it ended, and returns what to report.
  struct Errand {
    Remote* remote = nullptr;
    Call* call = nullptr;
    std::function<Status(const Status& outcome)> finish;
  };
  // Makes all at once, and stops at the first failure that is reported.
  static Status PerformAll(std::span<const Errand> errands);
  Status Perform(std::span<Call> calls);
  Status Perform(Call& call) { return Perform({&call, 1}); }

 private:
  struct Attempts;

  StatusOr<HttpRequest> Address(const Attempts& attempts);

  // Returns whether to try again.
  StatusOr<bool> Judge(Attempts& attempts, const HttpRequest& sent, double& wait_seconds);

  std::string url_;
  std::shared_ptr<S3Object> s3_;
  std::shared_ptr<HttpClients> clients_;
  std::function<Status(const std::string& url)> check_redirect_;
};

}  // namespace packseek
