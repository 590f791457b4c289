#pragma once

#include <cstddef>
#include <string_view>

namespace packseek {

// The first word boundary of Unicode's annex 29 after `start`, which is one, and is inside `text`.
size_t NextWordBreak(std::string_view text, size_t start);

}  // namespace packseek
