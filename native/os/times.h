#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace packseek {

// Such as 500ms, 90s, 10m, 6h, 30d or 2w. All times here are in milliseconds.
std::optional<uint64_t> ParseDuration(std::string_view text);

// Since 1970.
uint64_t NowInMilliseconds();
// By RFC 3339.
std::string SpellTime(uint64_t time);

}  // namespace packseek
