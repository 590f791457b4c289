// What the native host takes from libsodium besides the cipher.
#pragma once

#include <string>
#include <string_view>

namespace packseek {

std::string RandomBytes(size_t size);
std::string Sha256(std::string_view bytes);
std::string HmacSha256(std::string_view key, std::string_view bytes);

}  // namespace packseek
