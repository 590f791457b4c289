#pragma once

#include <netinet/in.h>

#include <cstdint>
#include <string>
#include <string_view>

#include "os/descriptor.h"

namespace packseek::server {

// In digits.
struct Endpoint {
  static Endpoint Of(const sockaddr& address);

  std::string host;
  std::string port;
};

bool IsLoopback(std::string_view host);

// A socket on which connections wait until it is served.
struct Listener {
  // With the port 0, any that is free.
  static StatusOr<Listener> Open(const std::string& host, uint16_t port, bool may_be_public);

  Descriptor socket;
  std::string url;
  bool is_on_every_address = false;
};

}  // namespace packseek::server
