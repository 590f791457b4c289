#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "base/status.h"
#include "packseek/cipher.h"

namespace packseek {

inline constexpr size_t kKeySize = 32;

// Gives that many secret random bytes. The core has none of its own.
using Entropy = std::function<std::string(size_t size)>;

// The default provider, given the user's key in hexadecimal. `entropy` is needed only to write.
StatusOr<std::shared_ptr<const KeyProvider>> SecretKey(std::string_view digits, Entropy entropy);

}  // namespace packseek
