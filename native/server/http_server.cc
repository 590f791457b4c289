#include "server/http_server.h"

#include <microhttpd.h>
#include <sys/socket.h>

#include <atomic>
#include <cerrno>

#include <absl/strings/ascii.h>

#include "base/json_object.h"
#include "server/errors.h"
#include "server/repeater.h"
#include "types/ip.h"
#include "types/number.h"

namespace packseek::server {
namespace {

using Clock = std::chrono::steady_clock;
using Network = std::pair<std::string, std::string>;

constexpr uint64_t kSlowestBytesPerSecond = 8192;
// A client that is still sending may miss the answer if the connection closes. So this much of a
// refused body is read first.
constexpr uint64_t kMostDrained = 32 << 20;
constexpr size_t kStreamBlock = 256 << 10;
// Parsers recurse, and some systems give a thread little.
constexpr size_t kStackBytes = 8 << 20;

// The library times out only silence, which a byte now and then would defeat. So a client has a
// credit of time, which runs while the server waits for it, and which bytes earn back.
class Client {
 public:
  Client(int socket, Clock::duration timeout) : socket_(socket), timeout_(timeout) { Restart(); }

  // With time for `bytes` that are sent unseen.
  void Restart(uint64_t bytes = 0) { deadline_ = Clock::now() + timeout_ + TimeFor(bytes); }

  // Stops its clock during `work`, which deals with `bytes`.
  template <typename Work>
  void Serve(uint64_t bytes, Work work) {
    const Clock::duration left = deadline_.exchange(Clock::time_point::max()) - Clock::now();
    work();
    deadline_ = Clock::now() + std::min(timeout_, left + TimeFor(bytes));
  }

  bool HasLeft() const {
    char next = 0;
    const ssize_t size = recv(socket_, &next, 1, MSG_PEEK | MSG_DONTWAIT);
    return size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR);
  }

  void HangUpIfLate() const {
    if (Clock::now() > deadline_.load()) shutdown(socket_, SHUT_RDWR);
  }

 private:
  static Clock::duration TimeFor(uint64_t bytes) {
    return std::chrono::microseconds(bytes * 1'000'000 / kSlowestBytesPerSecond);
  }

  const int socket_;
  const Clock::duration timeout_;
  std::atomic<Clock::time_point> deadline_;
};

Client& ClientOf(MHD_Connection* connection) {
  return *static_cast<Client*>(
      MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context);
}

std::string PercentDecoded(std::string text) {
  text.resize(MHD_http_unescape(text.data()));
  return text;
}

Incoming ReadIncoming(MHD_Connection* connection, const char* method, const char* path) {
  Incoming incoming = {method, path};
  const MHD_KeyValueIterator add = [](void* to, MHD_ValueKind kind, const char* name,
                                      const char* text) {
    Incoming& request = *static_cast<Incoming*>(to);
    const std::string value = text == nullptr ? "" : text;
    if (kind == MHD_HEADER_KIND) {
      request.headers.emplace(absl::AsciiStrToLower(name), value);
    } else {
      request.query.emplace(PercentDecoded(name), PercentDecoded(value));
    }
    return MHD_YES;
  };
  for (const MHD_ValueKind kind : {MHD_HEADER_KIND, MHD_GET_ARGUMENT_KIND})
    MHD_get_connection_values(connection, kind, add, &incoming);
  incoming.address =
      Endpoint::Of(
          *MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr)
          .host;
  incoming.has_left = [&client = ClientOf(connection)] { return client.HasLeft(); };
  return incoming;
}

struct Streaming {
  static ssize_t Read(void* self, uint64_t offset, char* out, size_t room) {
    Streaming& streaming = *static_cast<Streaming*>(self);
    if (streaming.unsent.empty()) {
      streaming.client.Serve(0, [&] { streaming.piece = streaming.stream(offset).value_or(""); });
      streaming.unsent = streaming.piece;
    }
    const size_t size = streaming.unsent.copy(out, room);
    streaming.unsent.remove_prefix(size);
    streaming.client.Restart(size);
    return size == 0 ? MHD_CONTENT_READER_END_WITH_ERROR : static_cast<ssize_t>(size);
  }
  static void Free(void* self) { delete static_cast<Streaming*>(self); }

  Client& client;
  std::function<StatusOr<std::string>(uint64_t)> stream;
  std::string piece;
  std::string_view unsent;
};

MHD_Result Send(MHD_Connection* connection, Answer answer) {
  Client& client = ClientOf(connection);
  client.Restart(answer.body.size());
  MHD_Response* response =
      answer.stream ? MHD_create_response_from_callback(
                          answer.stream_size, kStreamBlock, Streaming::Read,
                          new Streaming{client, std::move(answer.stream)}, Streaming::Free)
                    : MHD_create_response_from_buffer(answer.body.size(), answer.body.data(),
                                                      MHD_RESPMEM_MUST_COPY);
  if (response == nullptr) return MHD_NO;
  for (const auto& [name, value] : answer.headers)
    MHD_add_response_header(response, name.c_str(), value.c_str());
  const MHD_Result queued = MHD_queue_response(connection, answer.status, response);
  MHD_destroy_response(response);
  return queued;
}

class Daemon final : public HttpServer {
 public:
  Daemon(Listener listener, std::vector<Network> networks, const Settings& settings,
         Receiver receiver)
      : listener_(std::move(listener)),
        networks_(std::move(networks)),
        timeout_(std::chrono::milliseconds(settings.client_timeout)),
        receiver_(std::move(receiver)),
        watchdog_(std::clamp<uint64_t>(settings.client_timeout / 4, 1, 1000),
                  [this] { HangUpOnLateClients(); }) {
    daemon_ = MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0, Admits, this,
        OnCall, this, MHD_OPTION_LISTEN_SOCKET, listener_.socket.get(),                 //
        MHD_OPTION_CONNECTION_LIMIT, static_cast<unsigned>(settings.most_connections),  //
        MHD_OPTION_THREAD_STACK_SIZE, kStackBytes,                                      //
        MHD_OPTION_UNESCAPE_CALLBACK, LeaveEscaped, nullptr,                            //
        MHD_OPTION_NOTIFY_CONNECTION, OnConnection, this,                               //
        MHD_OPTION_NOTIFY_COMPLETED, OnEnd, this, MHD_OPTION_END);
  }

  ~Daemon() override {
    if (daemon_ == nullptr) return;
    is_stopping_ = true;
    MHD_quiesce_daemon(daemon_);
    shutdown(listener_.socket.get(), SHUT_RDWR);
    for (size_t open = exchanges_; open > 0; open = exchanges_) exchanges_.wait(open);
    MHD_stop_daemon(daemon_);
  }

  bool has_started() const { return daemon_ != nullptr; }

 private:
  struct Exchange {
    std::unique_ptr<Reception> reception;
    Status received;
    uint64_t drained = 0;
  };

  static size_t LeaveEscaped(void* /*self*/, MHD_Connection* /*connection*/, const char* text) {
    return std::string_view(text).size();
  }

  static MHD_Result Admits(void* self, const sockaddr* client, socklen_t /*size*/) {
    const std::vector<Network>& networks = static_cast<Daemon*>(self)->networks_;
    const std::string address = ParseIp(Endpoint::Of(*client).host).value_or("");
    const auto has_it = [&](const Network& each) {
      return each.first <= address && address <= each.second;
    };
    return networks.empty() || std::any_of(networks.begin(), networks.end(), has_it) ? MHD_YES
                                                                                     : MHD_NO;
  }

  static void OnConnection(void* self, MHD_Connection* connection, void** context,
                           MHD_ConnectionNotificationCode event) {
    Daemon& daemon = *static_cast<Daemon*>(self);
    const std::scoped_lock lock(daemon.mutex_);
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
      const int socket =
          MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
      *context = &daemon.clients_.try_emplace(connection, socket, daemon.timeout_).first->second;
    } else {
      daemon.clients_.erase(connection);
    }
  }

  // It is called for the head of a request, for each piece of its body, and then once more.
  static MHD_Result OnCall(void* self, MHD_Connection* connection, const char* path,
                           const char* method, const char* /*version*/, const char* piece,
                           size_t* size, void** context) {
    Daemon& daemon = *static_cast<Daemon*>(self);
    try {
      if (*context == nullptr) {
        ++daemon.exchanges_;
        *context = new Exchange;
        return daemon.Begin(connection, ReadIncoming(connection, method, path),
                            *static_cast<Exchange*>(*context));
      }
      Exchange& exchange = *static_cast<Exchange*>(*context);
      if (*size == 0) return daemon.Finish(connection, exchange);
      const std::string_view bytes(piece, std::exchange(*size, 0));
      if (!exchange.received.ok())
        return (exchange.drained += bytes.size()) <= kMostDrained ? MHD_YES : MHD_NO;
      ClientOf(connection).Serve(bytes.size(), [&] {
        exchange.received = exchange.reception->Take(bytes);
      });
      return MHD_YES;
    } catch (const std::exception& error) {
      return Send(connection, Answer::Failure(absl::InternalError(error.what())));
    }
  }

  static void OnEnd(void* self, MHD_Connection* connection, void** context,
                    MHD_RequestTerminationCode /*how*/) {
    Daemon& daemon = *static_cast<Daemon*>(self);
    if (*context == nullptr) return;
    delete static_cast<Exchange*>(std::exchange(*context, nullptr));
    ClientOf(connection).Restart();
    if (--daemon.exchanges_ == 0) daemon.exchanges_.notify_all();
  }

  MHD_Result Begin(MHD_Connection* connection, Incoming incoming, Exchange& exchange) {
    const uint64_t size = ParseInteger<uint64_t>(incoming.Header("content-length")).value_or(0);
    const bool waits_for_leave = !incoming.Header("expect").empty();
    exchange.reception = receiver_(std::move(incoming));
    exchange.received = is_stopping_ ? absl::UnavailableError("the server is stopping")
                                     : exchange.reception->Expect(size);
    ClientOf(connection).Restart();
    const bool answers_now = !exchange.received.ok() && (waits_for_leave || size > kMostDrained);
    return answers_now ? Finish(connection, exchange) : MHD_YES;
  }

  MHD_Result Finish(MHD_Connection* connection, Exchange& exchange) {
    Answer answer;
    ClientOf(connection).Serve(0, [&] { answer = exchange.reception->Finish(exchange.received); });
    exchange.reception.reset();
    if (is_stopping_) answer.headers["connection"] = "close";
    return Send(connection, std::move(answer));
  }

  void HangUpOnLateClients() {
    const std::scoped_lock lock(mutex_);
    for (const auto& entry : clients_) entry.second.HangUpIfLate();
  }

  const Listener listener_;
  const std::vector<Network> networks_;
  const Clock::duration timeout_;
  const Receiver receiver_;
  MHD_Daemon* daemon_ = nullptr;
  std::atomic<bool> is_stopping_ = false;
  std::atomic<size_t> exchanges_ = 0;
  std::mutex mutex_;
  std::map<MHD_Connection*, Client> clients_;
  Repeater watchdog_;
};

}  // namespace

std::string Incoming::Header(const std::string& name) const {
  return headers.contains(name) ? headers.at(name) : "";
}

std::string Incoming::Query(const std::string& name) const {
  return query.contains(name) ? query.find(name)->second : "";
}

Answer Answer::Failure(const Status& status) {
  Answer answer = {JsonObject().Raw("error", ErrorJson(status)).Close(),
                   KindOf(status).http_status};
  if (answer.status == 401) answer.headers["www-authenticate"] = "Bearer";
  if (answer.status == 429 || answer.status == 503) answer.headers["retry-after"] = "1";
  return answer;
}

StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(Listener listener, const Settings& settings,
                                                        Receiver receiver) {
  std::vector<Network> networks;
  for (const std::string& text : settings.allowed_addresses) {
    const std::optional<Network> network = ParseNetwork(text);
    if (!network) return BadRequest("--allow-address: ", Quoted(text), " is not like 10.0.0.0/8");
    networks.push_back(*network);
  }
  auto daemon = std::make_unique<Daemon>(std::move(listener), std::move(networks), settings,
                                         std::move(receiver));
  if (!daemon->has_started()) return absl::InternalError("the HTTP server could not be started");
  return daemon;
}

}  // namespace packseek::server
