// Unicode's composed form (NFC), in which "e" and a combining acute are the one character "é".
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"

namespace packseek {

struct Composed {
  std::string text;
  // For each of its bytes, and its end: where that character's cluster began in the original.
  std::vector<uint32_t> origins;
};

// Returns false, and leaves `out` empty, if `text` is composed already.
bool Compose(std::string_view text, Composed& out);

// Fails only in the small search module, which lacks the tables, and whose Compose does nothing.
Status CheckCanCompose();

}  // namespace packseek
