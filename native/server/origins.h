// Which pages in a browser may use the server.
//
// Without tokens, only the user's own programs are trusted. But any page in their browser can send
// a request here, even under a name of its own that it has pointed at this machine.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "server/http_server.h"

namespace packseek::server {

// Decides from its Host and Origin headers whether a request is taken.
class Origins {
 public:
  // `allowed` is what --allow-origin says. With tokens and without that, any page may try.
  static StatusOr<Origins> Of(const std::vector<std::string>& allowed, bool has_tokens);

  // Without tokens, a request must be addressed to loopback.
  Status CheckHost(const Incoming& request) const;
  // Without tokens, only the server's own pages may change anything.
  Status CheckPage(const Incoming& request, bool changes) const;

  // The value of Access-Control-Allow-Origin. Empty if the answer is for no page to read.
  std::string ReaderOf(const Incoming& request) const;

 private:
  std::set<std::string> allowed_;
  bool has_tokens_ = false;
};

}  // namespace packseek::server
