#include "os/secrets.h"

#include <sodium.h>

#include <cstdlib>

#include "base/crypto/secret_key.h"
#include "base/crypto/sodium_bytes.h"

namespace packseek {
namespace {

// This also selects the fastest cipher code for the processor.
void StartSodiumOnce() {
  static const int started = sodium_init();
  if (started < 0) std::abort();
}

}  // namespace

std::string RandomBytes(size_t size) {
  StartSodiumOnce();
  std::string bytes(size, '\0');
  randombytes_buf(bytes.data(), size);
  return bytes;
}

std::string Sha256(std::string_view bytes) {
  std::string hash(crypto_hash_sha256_BYTES, '\0');
  crypto_hash_sha256(Out(hash), In(bytes), bytes.size());
  return hash;
}

std::string HmacSha256(std::string_view key, std::string_view bytes) {
  crypto_auth_hmacsha256_state state;
  std::string code(crypto_auth_hmacsha256_BYTES, '\0');
  crypto_auth_hmacsha256_init(&state, In(key), key.size());
  crypto_auth_hmacsha256_update(&state, In(bytes), bytes.size());
  crypto_auth_hmacsha256_final(&state, Out(code));
  return code;
}

StatusOr<std::shared_ptr<const KeyProvider>> KeyFromHex(std::string_view digits) {
  StartSodiumOnce();
  return SecretKey(digits, RandomBytes);
}

}  // namespace packseek
