#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "storage/http/client.h"
#include "storage/s3/credentials.h"

namespace packseek {

// What an s3:// or gs:// URL stands for: an address, and credentials to sign with.
class S3Object {
 public:
  // All that follows the bucket is the key, as it is.
  static StatusOr<std::unique_ptr<S3Object>> Open(const std::string& url,
                                                  const AccessOptions& options);

  const std::string& key() const { return key_; }
  // Another in its bucket, or with an empty key the bucket itself. They share the credentials, and
  // what is learnt of the region.
  std::unique_ptr<S3Object> Sibling(std::string key) const;

  // Takes the request's `url` for a canonical query string, and makes it whole.
  Status AddressAndSign(HttpRequest& request);

  // Returns whether `response` names another region than `sent` was for. Later requests go there.
  bool LearnRegion(const HttpRequest& sent, const HttpResponse& response);

 private:
  struct Bucket {
    S3Options options;  // With the endpoint, region and addressing filled in.
    Profile profile;
    bool is_google = false;
    std::string name;
    std::mutex mutex;
    std::optional<Credentials> credentials;
  };

  std::string Url() const;

  std::shared_ptr<Bucket> bucket_;
  std::string key_;
};

}  // namespace packseek
