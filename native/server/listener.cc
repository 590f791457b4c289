#include "server/listener.h"

#include <fcntl.h>
#include <netdb.h>
#include <sys/socket.h>

#include <array>

#include "base/json.h"
#include "types/ip.h"

namespace packseek::server {

Endpoint Endpoint::Of(const sockaddr& address) {
  std::array<char, NI_MAXHOST> host = {};
  std::array<char, NI_MAXSERV> port = {};
  getnameinfo(&address, address.sa_family == AF_INET6 ? sizeof(sockaddr_in6) : sizeof(sockaddr_in),
              host.data(), host.size(), port.data(), port.size(), NI_NUMERICHOST | NI_NUMERICSERV);
  return {host.data(), port.data()};
}

bool IsLoopback(std::string_view host) {
  const std::optional<std::string> address = ParseIp(host);
  const std::string spelt = address ? SpellIp(*address) : "";
  return host == "localhost" || spelt == "::1" || spelt.starts_with("127.");
}

StatusOr<Listener> Listener::Open(const std::string& host, uint16_t port, bool may_be_public) {
  const addrinfo hints = {.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), Cat(port).c_str(), &hints, &found))
    return BadRequest("--host ", Quoted(host), ": ", gai_strerror(error));
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);
  if (!may_be_public && !IsLoopback(Endpoint::Of(*found->ai_addr).host))
    return BadRequest("others can reach ", host, ", so it needs --tokens FILE or PACKSEEK_TOKEN");

  Descriptor socket(::socket(found->ai_family, SOCK_STREAM, 0));
  const int on = 1;
  socklen_t size = found->ai_addrlen;
  if (socket.get() < 0 || fcntl(socket.get(), F_SETFD, FD_CLOEXEC) != 0 ||
      setsockopt(socket.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
      bind(socket.get(), found->ai_addr, size) != 0 || listen(socket.get(), SOMAXCONN) != 0 ||
      getsockname(socket.get(), found->ai_addr, &size) != 0)
    return At(Cat("cannot listen on ", host, ", port ", port), SystemError());
  const Endpoint bound = Endpoint::Of(*found->ai_addr);
  const std::string name = found->ai_family == AF_INET6 ? Cat("[", bound.host, "]") : bound.host;
  return Listener{std::move(socket), Cat("http://", name, ":", bound.port),
                  bound.host == "0.0.0.0" || bound.host == "::"};
}

}  // namespace packseek::server
