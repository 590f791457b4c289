// Strings as libsodium takes them.
#pragma once

#include <string>
#include <string_view>

namespace packseek {

inline const unsigned char* In(std::string_view bytes) {
  return reinterpret_cast<const unsigned char*>(bytes.data());
}
inline unsigned char* Out(std::string& bytes) {
  return reinterpret_cast<unsigned char*>(bytes.data());
}

}  // namespace packseek
