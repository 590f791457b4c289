// Keeps the names and locations that clients give within what the server may touch.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"

namespace packseek::server {

// Letters, digits, `.`, `_` and `-`, starting with a letter or a digit: safe in a path and a URL.
bool IsName(std::string_view name);
Status CheckName(std::string_view name, std::string_view what);

// The folders and URL prefixes that jobs may read from, or write to.
class AllowedPrefixes {
 public:
  // Each is taken as a folder. `flag` is where they came from.
  static StatusOr<AllowedPrefixes> Of(const std::vector<std::string>& prefixes, std::string flag);

  // `location`, without symbolic links, if it lies under one of them.
  StatusOr<std::string> Admit(const std::string& location) const;

 private:
  std::vector<std::string> prefixes_;
  std::string flag_;
};

}  // namespace packseek::server
