#include "storage/http/http_source.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "base/json.h"
#include "types/number.h"

namespace packseek {
namespace {

constexpr int kRangeNotSatisfiable = 416;

// From a host that ignores ranges, a file up to this size is taken whole.
constexpr size_t kLargestWholeFile = 16 << 20;

// The total in "bytes 0-99/1234".
std::optional<uint64_t> TotalOf(const HttpResponse& response) {
  const std::string header = response.Header("content-range");
  return ParseInteger<uint64_t>(header.substr(header.rfind('/') + 1));
}

// Empty for a weak tag, which does not stand for exact bytes.
std::string StrongEtag(const HttpResponse& response) {
  const std::string etag = response.Header("etag");
  return etag.starts_with('"') ? etag : "";
}

Status Replaced() { return absl::AbortedError("the file was replaced while it was being read"); }

Status Receive(Range asked, HttpResponse& response, std::string_view bytes) {
  const uint64_t size = response.body.size() + bytes.size();
  if (response.is_partial()) {
    if (size > asked.size())
      return absl::UnavailableError("the host sent more than the range asked for");
    response.body.reserve(asked.size());
  } else if (size > kLargestWholeFile) {
    return absl::UnknownError(Cat("the host ignores the Range header, and the file is over ",
                                  kLargestWholeFile >> 20, " MiB"));
  }
  response.body += bytes;
  return OkStatus();
}

Status CheckRange(Range asked, const HttpResponse& response) {
  if (response.code == kRangeNotSatisfiable) return OkStatus();
  if (!response.is_partial()) return HttpOutcome(response);
  const std::string label = response.Header("content-range");
  const Range got = Range::Sized(asked.begin, response.body.size());
  const bool is_labelled_right =
      label.empty() || label.starts_with(Cat("bytes ", got.begin, "-", got.end - 1, "/"));
  if (is_labelled_right && got.end == std::min(asked.end, TotalOf(response).value_or(got.end)))
    return OkStatus();
  return absl::UnavailableError(Cat("asked for bytes ", asked.begin, "-", asked.end - 1,
                                    ", the host sent ", got.size(), " as ", Quoted(label)));
}

class HttpSource : public Source {
 public:
  HttpSource(std::unique_ptr<Remote> remote, bool afresh)
      : remote_(std::move(remote)), afresh_(afresh) {}

  Status Read(std::span<Request> requests) override { return ReadByAdding(requests); }

  void AddTo(RoundTrip& trip, Request& request, RoundTrip::Finish finish) override {
    if (CopyFromWholeFile(request)) {
      request.from_cache = true;
      return trip.AddOutcome(finish(OkStatus()));
    }
    // A request for the size alone asks for one byte.
    const Range asked =
        Range::Sized(request.range.begin, std::max<uint64_t>(request.range.size(), 1));
    Call call;
    call.request.headers["range"] = Cat("bytes=", asked.begin, "-", asked.end - 1);
    if (afresh_) call.request.headers["cache-control"] = "no-cache";
    call.request.receive = std::bind_front(Receive, asked);
    call.check = std::bind_front(CheckRange, asked);
    auto accept = [this, &request, finish = std::move(finish)](Status outcome,
                                                               HttpResponse& response) {
      if (outcome.ok()) outcome = Accept(response, request);
      if (outcome.ok()) CopyFromWholeFile(request);
      return finish(outcome);
    };
    trip.AddCall(*remote_, std::move(call), std::move(accept));
  }

  About about() override {
    const std::scoped_lock lock(mutex_);
    return about_;
  }

 private:
  Status Accept(HttpResponse& response, Request& request) {
    request.file_size = TotalOf(response);
    if (response.code == kRangeNotSatisfiable) return OkStatus();
    const std::scoped_lock lock(mutex_);
    about_.content_type = response.Header("content-type");
    if (const std::string etag = StrongEtag(response); !etag.empty()) {
      if (about_.version.empty()) about_.version = etag;
      if (etag != about_.version) return Replaced();
    }
    if (response.is_partial()) {
      request.bytes = std::move(response.body);
    } else {
      whole_file_ = std::move(response.body);
    }
    return OkStatus();
  }

  bool CopyFromWholeFile(Request& request) {
    const std::scoped_lock lock(mutex_);
    if (!whole_file_) return false;
    const size_t start = std::min<uint64_t>(request.range.begin, whole_file_->size());
    request.bytes = whole_file_->substr(start, request.range.size());
    request.file_size = whole_file_->size();
    return true;
  }

  const std::unique_ptr<Remote> remote_;
  const bool afresh_;
  std::mutex mutex_;
  About about_;
  std::optional<std::string> whole_file_;
};

}  // namespace

std::unique_ptr<Source> NewHttpSource(std::unique_ptr<Remote> remote, bool afresh) {
  return std::make_unique<HttpSource>(std::move(remote), afresh);
}

Status Download(Remote& remote, const Sink& sink) {
  uint64_t delivered = 0;
  std::string version;
  Call call;
  // Every try starts from the first byte, since a host need not know ranges.
  call.request.receive = [&](const HttpResponse& response, std::string_view bytes) {
    if (delivered == 0) version = StrongEtag(response);
    if (response.received < delivered && (version.empty() || version != StrongEtag(response))) {
      return absl::AbortedError("the download broke off, and the file may have changed since");
    }
    bytes.remove_prefix(std::min<uint64_t>(delivered - response.received, bytes.size()));
    delivered += bytes.size();
    // The sink's own errors are not the host's, and another try would not mend them.
    const Status taken = sink(bytes);
    return taken.ok() || absl::IsCancelled(taken) ? taken : absl::UnknownError(taken.message());
  };
  return remote.Perform(call);
}

}  // namespace packseek
