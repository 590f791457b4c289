#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>

#include "http/client.h"
#include "s3/credentials.h"

namespace packseek {

// What an s3:// or gs:// URL stands for: an address, and credentials to sign with.
class S3Object {
 public:
  // All that follows the bucket is the key, as it is.
  static StatusOr<std::unique_ptr<S3Object>> Open(const std::string& url,
                                                  const AccessOptions& options);

  // Makes this stand for its bucket. Returns the key that it had.
  std::string BecomeBucket() { return std::exchange(key_, ""); }

  // Takes the request's `url` for a canonical query string, and makes it whole.
  Status AddressAndSign(HttpRequest& request);

  // Returns whether `response` names another region than `sent` was for. Later requests go there.
  bool LearnRegion(const HttpRequest& sent, const HttpResponse& response);

 private:
  std::string Url() const;

  S3Options options_;  // With the endpoint, region and addressing filled in.
  Profile profile_;
  bool is_google_ = false;
  std::string bucket_;
  std::string key_;
  std::mutex mutex_;
  std::optional<Credentials> credentials_;
};

}  // namespace packseek
