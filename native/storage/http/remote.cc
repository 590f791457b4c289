#include "storage/http/remote.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <random>
#include <thread>
#include <utility>

#include <curl/curl.h>

#include "base/json.h"
#include "os/interrupt.h"
#include "storage/location.h"
#include "types/number.h"

namespace packseek {
namespace {

// js/http.ts has the same policy.
constexpr int kMostFailures = 6;  // A time-out counts as two.
constexpr int kMostRedirects = 10;
constexpr double kFirstBackoffSeconds = 0.1;
constexpr double kLongestWaitSeconds = 30;

bool IsPassing(const Status& status) {
  return absl::IsUnavailable(status) || absl::IsDeadlineExceeded(status);
}

// Retry-After holds seconds or a date.
double RetryAfter(const HttpResponse& response) {
  const std::string header = response.Header("retry-after");
  if (const std::optional<uint32_t> seconds = ParseInteger<uint32_t>(header)) return *seconds;
  const time_t date = curl_getdate(header.c_str(), nullptr);
  return date < 0 ? 0 : std::difftime(date, std::time(nullptr));
}

// Random, so that clients that failed together do not come back together.
double Backoff(int failures) {
  std::random_device random;
  return std::ldexp(kFirstBackoffSeconds, failures - 1) *
         std::uniform_real_distribution(0.5, 1.0)(random);
}

void Sleep(double seconds) {
  constexpr double kStep = std::chrono::duration<double>(kInterruptLatency).count();
  for (; seconds > 0 && CheckNotInterrupted().ok(); seconds -= kStep) {
    std::this_thread::sleep_for(std::chrono::duration<double>(std::min(seconds, kStep)));
  }
}

}  // namespace

std::string_view XmlText(std::string_view xml, std::string_view element) {
  const size_t start = xml.find(Cat("<", element, ">"));
  if (start == std::string_view::npos) return "";
  xml.remove_prefix(start + element.size() + 2);
  return xml.substr(0, xml.find('<'));
}

Status HttpOutcome(const HttpResponse& response) {
  if (response.succeeded()) return OkStatus();
  // Only the code of an error: the rest of S3's reply can repeat the request, token and all.
  const std::string_view name = XmlText(response.body, "Code");
  const int code = response.code;
  const std::string http = Cat("HTTP ", code, name.empty() ? "" : ", " + Quoted(name));
  if (code == 404 || code == 410) return absl::NotFoundError(Cat("no such file (", http, ")"));
  if (code == 401 || code == 403)
    return absl::PermissionDeniedError(Cat("access denied (", http, ")"));
  const bool may_pass =
      code == 408 || code == 429 || (code >= 500 && code != 501) || name == "RequestTimeout";
  return {may_pass ? absl::StatusCode::kUnavailable : absl::StatusCode::kUnknown,
          Cat("the host answered ", http)};
}

struct Remote::Attempts {
  const Errand* errand;
  std::string redirect;
  int redirects = 0;
  int failures = 0;
  int tries = 0;
};

StatusOr<std::unique_ptr<Remote>> Remote::Open(const std::string& url,
                                               const AccessOptions& options) {
  auto remote = std::make_unique<Remote>();
  remote->url_ = url;
  remote->clients_ = HttpClients::Shared(options.timeout_seconds);
  remote->check_redirect_ = options.check_redirect;
  if (!IsHttp(url)) {
    ASSIGN_OR_RETURN(remote->s3_, S3Object::Open(url, options));
  }
  return remote;
}

std::unique_ptr<Remote> Remote::Beside(std::string_view name) const {
  auto other = std::make_unique<Remote>(*this);
  other->url_ = packseek::Beside(url_, name);
  if (s3_) other->s3_ = s3_->Sibling(Cat(s3_key().substr(0, s3_key().rfind('/') + 1), name));
  return other;
}

std::unique_ptr<Remote> Remote::Bucket() const {
  auto bucket = std::make_unique<Remote>(*this);
  bucket->s3_ = s3_->Sibling("");
  return bucket;
}

// Whoever a redirect leads to gets no signature and no token.
StatusOr<HttpRequest> Remote::Address(const Attempts& attempts) {
  HttpRequest request = attempts.errand->call->request;
  if (s3_ && attempts.redirect.empty()) {
    RETURN_IF_ERROR(s3_->AddressAndSign(request));
  } else {
    request.url = attempts.redirect.empty() ? url_ : attempts.redirect;
  }
  return request;
}

StatusOr<bool> Remote::Judge(Attempts& attempts, const HttpRequest& sent, double& wait_seconds) {
  Call& call = *attempts.errand->call;
  HttpResponse& response = call.response;
  const bool was_wrong_region = s3_ && s3_->LearnRegion(sent, response);
  if (was_wrong_region || !response.redirect.empty()) {
    if (!was_wrong_region) attempts.redirect = response.redirect;
    if (!was_wrong_region && check_redirect_) RETURN_IF_ERROR(check_redirect_(response.redirect));
    if (++attempts.redirects > kMostRedirects)
      return absl::UnknownError("the host redirects in circles");
    return true;
  }

  Status outcome = response.failure;
  if (outcome.ok()) outcome = call.check ? call.check(response) : HttpOutcome(response);
  if (outcome.ok()) return false;
  // A deadline that has passed is not the host's failure, and another try would not mend it.
  if (!call.request.is_cleanup) RETURN_IF_ERROR(CheckNotInterrupted());
  std::string message(outcome.message());
  if (const std::string encoding = response.Header("content-encoding");
      !encoding.empty() && response.succeeded()) {
    message += Cat("; the host compresses the file (Content-Encoding: ", Quoted(encoding), ")");
  }
  if (s3_ && absl::IsPermissionDenied(outcome) && !sent.headers.contains("authorization"))
    message += ", without credentials";
  if (!IsPassing(outcome)) return Status(outcome.code(), message);

  ++attempts.tries;
  attempts.failures += absl::IsDeadlineExceeded(outcome) ? 2 : 1;
  const double asked = RetryAfter(response);
  if (asked > kLongestWaitSeconds)
    return absl::UnavailableError(Cat(message, ", and asks to wait ", asked, " s"));
  if (attempts.failures >= kMostFailures)
    return absl::UnavailableError(Cat(message, ", in ", attempts.tries, " tries"));
  wait_seconds = std::max({wait_seconds, asked, Backoff(attempts.failures)});
  attempts.redirect.clear();
  attempts.redirects = 0;
  return true;
}

Status Remote::PerformAll(std::span<const Errand> errands) {
  std::vector<Attempts> pending;
  for (const Errand& errand : errands) pending.push_back({&errand});
  while (!pending.empty()) {
    std::vector<HttpExchange> exchanges(pending.size());
    for (size_t i = 0; i < pending.size(); ++i) {
      ASSIGN_OR_RETURN(exchanges[i].request, pending[i].errand->remote->Address(pending[i]));
    }
    errands.front().remote->clients_->Run(exchanges);

    std::vector<Attempts> again;
    double wait_seconds = 0;
    for (size_t i = 0; i < pending.size(); ++i) {
      const Errand& errand = *pending[i].errand;
      errand.call->response = std::move(exchanges[i].response);
      const StatusOr<bool> tries_again =
          errand.remote->Judge(pending[i], exchanges[i].request, wait_seconds);
      if (tries_again.value_or(false)) {
        again.push_back(std::move(pending[i]));
      } else {
        RETURN_IF_ERROR(errand.finish(tries_again.status()));
      }
    }
    pending = std::move(again);
    Sleep(wait_seconds);
  }
  return OkStatus();
}

Status Remote::Perform(std::span<Call> calls) {
  std::vector<Errand> errands;
  for (Call& call : calls) errands.push_back({this, &call, std::identity()});
  return PerformAll(errands);
}

}  // namespace packseek
