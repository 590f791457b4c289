#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <absl/strings/escaping.h>

#include "base/status.h"

namespace packseek {

inline std::string ToHex(std::string_view bytes) {
  return absl::BytesToHexString(internal::Piece(bytes));
}

// None unless `digits` spell exactly `size` bytes.
inline std::optional<std::string> FromHex(std::string_view digits, size_t size) {
  if (digits.size() != 2 * size ||
      digits.find_first_not_of("0123456789abcdefABCDEF") != std::string_view::npos) {
    return std::nullopt;
  }
  return absl::HexStringToBytes(internal::Piece(digits));
}

}  // namespace packseek
