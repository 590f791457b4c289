#pragma once

#include <string>
#include <string_view>

#include "base/status.h"

namespace packseek {

// A whole file as UTF-8, without its byte-order mark. Windows' tools may have saved it as UTF-16.
StatusOr<std::string> ReadTextFile(const std::string& path);

// The line, from 1, of the byte at `offset`.
size_t LineAt(std::string_view text, size_t offset);

}  // namespace packseek
