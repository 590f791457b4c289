#include "storage/s3/object.h"

#include <algorithm>

#include "base/json.h"
#include "storage/location.h"
#include "storage/s3/signature.h"

namespace packseek {
namespace {

bool IsHostLabel(std::string_view name) { return !name.empty() && UriEncode(name) == name; }

}  // namespace

StatusOr<std::unique_ptr<S3Object>> S3Object::Open(const std::string& url,
                                                   const AccessOptions& options) {
  auto object = std::make_unique<S3Object>();
  object->bucket_ = std::make_shared<Bucket>();
  Bucket& bucket = *object->bucket_;
  const std::string rest = url.substr(url.find("://") + 3);
  bucket.name = rest.substr(0, rest.find('/'));
  object->key_ = rest.substr(std::min(bucket.name.size() + 1, rest.size()));
  if (!IsHostLabel(bucket.name) || object->key_.empty())
    return BadRequest(DisplayName(url), ": expected a bucket and a key");
  const bool is_google = bucket.is_google = url.starts_with("gs:");
  ASSIGN_OR_RETURN(bucket.profile, Profile::Load(options.s3.profile));

  const Profile& profile = bucket.profile;
  S3Options& s3 = bucket.options = options.s3;
  s3.endpoint =
      FirstOf({s3.endpoint, Environment("AWS_ENDPOINT_URL_S3"), Environment("AWS_ENDPOINT_URL"),
               profile["endpoint_url"], is_google ? "https://storage.googleapis.com" : ""});
  s3.region = FirstOf({s3.region, is_google ? "auto" : "", Environment("AWS_REGION"),
                       Environment("AWS_DEFAULT_REGION"), profile["region"], "us-east-1"});
  // Amazon's certificate does not cover a bucket with a dot in its name.
  const bool suits_virtual = s3.endpoint.empty() && bucket.name.find('.') == std::string::npos;
  s3.addressing = FirstOf({s3.addressing, profile["s3.addressing_style"], "auto"});
  if (s3.addressing == "auto") s3.addressing = suits_virtual ? "virtual" : "path";
  while (s3.endpoint.ends_with('/')) s3.endpoint.pop_back();

  if (!s3.endpoint.empty() && !IsHttp(s3.endpoint))
    return BadRequest("an endpoint starts with https:// or http://");
  if (!IsHostLabel(s3.region)) return BadRequest(Quoted(s3.region), " is not a region");
  if (s3.addressing != "path" && s3.addressing != "virtual")
    return BadRequest("the addressing is path or virtual");
  return object;
}

std::unique_ptr<S3Object> S3Object::Sibling(std::string key) const {
  auto sibling = std::make_unique<S3Object>(*this);
  sibling->key_ = std::move(key);
  return sibling;
}

std::string S3Object::Url() const {
  std::string url = FirstOf(
      {bucket_->options.endpoint, Cat("https://s3.", bucket_->options.region, ".amazonaws.com")});
  if (bucket_->options.addressing == "virtual") {
    url.insert(url.find("://") + 3, bucket_->name + ".");
  } else {
    url += "/" + bucket_->name;
  }
  return Cat(url, "/", UriEncode(key_, "/"));
}

Status S3Object::AddressAndSign(HttpRequest& request) {
  constexpr time_t kRenewalSeconds = 300;
  const time_t now = std::time(nullptr);
  std::unique_lock lock(bucket_->mutex);
  std::optional<Credentials>& known = bucket_->credentials;
  if (!known || (known->expiry && *known->expiry < now + kRenewalSeconds)) {
    ASSIGN_OR_RETURN(known, FindCredentials(bucket_->options, bucket_->profile));
  }
  Credentials credentials = known.value_or(Credentials());
  const std::string region = bucket_->options.region;
  request.url = Cat(Url(), request.url.empty() ? "" : "?", request.url);
  lock.unlock();

  // Google's keys have no token, so one that is found is Amazon's, and not for Google to see.
  if (bucket_->is_google) credentials.session_token.clear();
  if (!credentials.access_key_id.empty()) Sign(request, credentials, region, now);
  return OkStatus();
}

bool S3Object::LearnRegion(const HttpRequest& sent, const HttpResponse& response) {
  const std::string region = response.Header("x-amz-bucket-region");
  if ((response.code / 100 != 3 && response.code != 400) || !IsHostLabel(region)) return false;
  const auto signature = sent.headers.find("authorization");
  const bool was_for_it = signature == sent.headers.end()
                              ? sent.url.find("." + region + ".") != std::string::npos
                              : signature->second.find("/" + region + "/") != std::string::npos;
  const std::scoped_lock lock(bucket_->mutex);
  bucket_->options.region = region;
  return !was_for_it;
}

}  // namespace packseek
