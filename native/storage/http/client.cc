#include "storage/http/client.h"

#include <chrono>
#include <deque>
#include <utility>

#include <absl/strings/ascii.h>
#include <curl/curl.h>

#include "io/scheduler.h"
#include "os/interrupt.h"

namespace packseek {
namespace {

// libcurl's options and results are of type long.
using CurlNumber = long;  // NOLINT(google-runtime-int)
using Clock = std::chrono::steady_clock;

constexpr CurlNumber kOn = 1;
constexpr size_t kLongestKeptBody = 1 << 20;

class Transfer {
 public:
  Transfer(HttpExchange& exchange, double timeout_seconds)
      : request_(exchange.request), response_(exchange.response), timeout_(timeout_seconds) {
    // libcurl would add these two. An empty value leaves a header out.
    Headers headers = request_.headers;
    headers.insert({{"expect", ""}, {"content-type", ""}, {"accept-encoding", "identity"}});
    for (const auto& [name, value] : headers)
      headers_ = curl_slist_append(headers_, Cat(name, ": ", value).c_str());
    Set(CURLOPT_HTTPHEADER, headers_);
    Set(CURLOPT_URL, request_.url.c_str());
    Set(CURLOPT_PATH_AS_IS, kOn);
    Set(CURLOPT_PROTOCOLS_STR, "http,https");
    Set(CURLOPT_CUSTOMREQUEST, request_.method.c_str());
    if (request_.method == "PUT" || request_.method == "POST") {
      Set(CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(request_.body.size()));
      Set(CURLOPT_POSTFIELDS, request_.body.empty() ? "" : request_.body.data());
    }
    if (request_.avoids_proxy) Set(CURLOPT_NOPROXY, "*");
    Set(CURLOPT_ACCEPT_ENCODING, "");  // Decodes what a host compresses unasked.
    Set(CURLOPT_USERAGENT, "packseek/" PACKSEEK_VERSION);
    Set(CURLOPT_NOSIGNAL, kOn);
    Set(CURLOPT_BUFFERSIZE, CurlNumber{256 << 10});
    Set(CURLOPT_HEADERFUNCTION, &Transfer::OnHeader);
    Set(CURLOPT_WRITEFUNCTION, &Transfer::OnBody);
    Set(CURLOPT_XFERINFOFUNCTION, &Transfer::OnProgress);
    Set(CURLOPT_NOPROGRESS, CurlNumber{0});
    for (const CURLoption data :
         {CURLOPT_HEADERDATA, CURLOPT_WRITEDATA, CURLOPT_XFERINFODATA, CURLOPT_PRIVATE})
      Set(data, this);
  }
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;
  ~Transfer() {
    curl_easy_cleanup(curl_);
    curl_slist_free_all(headers_);
  }

  CURL* handle() const { return curl_; }

  void Finish(CURLcode result) {
    const char* redirect = nullptr;
    curl_easy_getinfo(curl_, CURLINFO_REDIRECT_URL, &redirect);
    if (redirect != nullptr) response_.redirect = redirect;
    if (result != CURLE_OK)
      response_.failure.Update(absl::UnavailableError(curl_easy_strerror(result)));
  }

 private:
  template <typename T>
  void Set(CURLoption option, T value) {
    curl_easy_setopt(curl_, option, value);
  }

  static size_t OnHeader(const char* data, size_t /*one*/, size_t size, Transfer* self) {
    CurlNumber code = 0;
    curl_easy_getinfo(self->curl_, CURLINFO_RESPONSE_CODE, &code);
    self->response_.code = static_cast<int>(code);
    const absl::string_view line(data, size);
    if (const size_t colon = line.find(':'); colon != absl::string_view::npos) {
      self->response_.headers[absl::AsciiStrToLower(line.substr(0, colon))] =
          std::string(absl::StripAsciiWhitespace(line.substr(colon + 1)));
    }
    return size;
  }

  static size_t OnBody(const char* data, size_t /*one*/, size_t size, Transfer* self) {
    HttpResponse& response = self->response_;
    if (response.succeeded() && self->request_.receive) {
      response.failure = self->request_.receive(response, {data, size});
    } else if (response.body.size() < kLongestKeptBody) {
      response.body.append(data, size);
    } else {
      response.failure = absl::UnknownError("the reply is longer than expected");
    }
    response.received += size;
    return response.failure.ok() ? size : 0;
  }

  static int OnProgress(Transfer* self, curl_off_t /*total*/, curl_off_t received,
                        curl_off_t /*total*/, curl_off_t sent) {
    Status& failure = self->response_.failure;
    if (std::exchange(self->moved_, received + sent) != received + sent)
      self->last_moved_ = Clock::now();
    if (Clock::now() - self->last_moved_ > self->timeout_) {
      failure.Update(absl::DeadlineExceededError(
          Cat("timed out: nothing came for ", self->timeout_.count(), " s")));
    }
    if (!self->request_.is_cleanup) failure.Update(CheckNotInterrupted());
    return failure.ok() ? 0 : 1;
  }

  const HttpRequest& request_;
  HttpResponse& response_;
  std::chrono::duration<double> timeout_;
  CURL* curl_ = curl_easy_init();
  curl_slist* headers_ = nullptr;
  curl_off_t moved_ = 0;
  Clock::time_point last_moved_ = Clock::now();
};

}  // namespace

std::string HttpResponse::Header(const std::string& name) const {
  const auto header = headers.find(name);
  return header == headers.end() ? "" : header->second;
}

HttpClient::HttpClient(double timeout_seconds) : timeout_seconds_(timeout_seconds) {
  [[maybe_unused]] static const CURLcode started = curl_global_init(CURL_GLOBAL_DEFAULT);
  multi_ = curl_multi_init();
  curl_multi_setopt(multi_, CURLMOPT_MAXCONNECTS, CurlNumber{Scheduler::kMostRequests});
}

HttpClient::~HttpClient() { curl_multi_cleanup(multi_); }

void HttpClient::Run(std::span<HttpExchange> exchanges) {
  std::deque<Transfer> transfers;
  for (HttpExchange& exchange : exchanges) {
    curl_multi_add_handle(multi_, transfers.emplace_back(exchange, timeout_seconds_).handle());
  }
  CURLMcode state = CURLM_OK;
  for (int running = 1; state == CURLM_OK && running > 0;) {
    state = curl_multi_perform(multi_, &running);
    if (state == CURLM_OK && running > 0)
      state = curl_multi_poll(multi_, nullptr, 0, kInterruptLatency.count(), nullptr);
  }

  int left = 0;
  while (const CURLMsg* done = curl_multi_info_read(multi_, &left)) {
    Transfer* transfer = nullptr;
    curl_easy_getinfo(done->easy_handle, CURLINFO_PRIVATE, &transfer);
    transfer->Finish(done->data.result);
  }
  for (Transfer& transfer : transfers) {
    if (state != CURLM_OK) transfer.Finish(CURLE_OUT_OF_MEMORY);
    curl_multi_remove_handle(multi_, transfer.handle());
  }
}

std::shared_ptr<HttpClients> HttpClients::Shared(double timeout_seconds) {
  static std::mutex mutex;
  static std::map<double, std::weak_ptr<HttpClients>> pools;
  const std::scoped_lock lock(mutex);
  std::erase_if(pools, [](const auto& entry) { return entry.second.expired(); });
  std::shared_ptr<HttpClients> pool = pools[timeout_seconds].lock();
  if (!pool) pools[timeout_seconds] = pool = std::make_shared<HttpClients>(timeout_seconds);
  return pool;
}

void HttpClients::Run(std::span<HttpExchange> exchanges) {
  std::unique_lock lock(mutex_);
  if (idle_.empty()) idle_.push_back(std::make_unique<HttpClient>(timeout_seconds_));
  std::unique_ptr<HttpClient> client = std::move(idle_.back());
  idle_.pop_back();
  lock.unlock();
  client->Run(exchanges);
  lock.lock();
  idle_.push_back(std::move(client));
}

}  // namespace packseek
