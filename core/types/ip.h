// An IP address is 16 bytes, in network order. One of version 4 is ::ffff:a.b.c.d.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace packseek {

inline constexpr size_t kIpSize = 16;

std::optional<std::string> ParseIp(std::string_view text);

// The first and last addresses of a network such as 10.0.0.0/8, or of one address.
std::optional<std::pair<std::string, std::string>> ParseNetwork(std::string_view text);

// The usual spelling: dotted for version 4, and that of RFC 5952 otherwise.
std::string SpellIp(std::string_view address);

}  // namespace packseek
