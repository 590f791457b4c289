#include "base/crypto/secret_key.h"

#include <sodium/crypto_aead_xchacha20poly1305.h>

#include <algorithm>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/codec/coding.h"
#include "base/codec/hex.h"
#include "base/crypto/sodium_bytes.h"
#include "base/features.h"

namespace packseek {
namespace {

constexpr size_t kNonceSize = crypto_aead_xchacha20poly1305_ietf_NPUBBYTES;
constexpr size_t kTagSize = crypto_aead_xchacha20poly1305_ietf_ABYTES;

// Starts a wrapped key, and holds the version of all that this file does.
constexpr std::string_view kScheme = "packseek1:";

std::string MakeCiphertext(std::string_view key, std::string_view nonce, std::string_view context,
                           std::string_view plain) {
  std::string sealed(plain.size() + kTagSize, '\0');
  crypto_aead_xchacha20poly1305_ietf_encrypt(Out(sealed), nullptr, In(plain), plain.size(),
                                             In(context), context.size(), nullptr, In(nonce),
                                             In(key));
  return sealed;
}

std::optional<std::string> OpenCiphertext(std::string_view key, std::string_view nonce,
                                          std::string_view context, std::string_view sealed) {
  std::string plain(sealed.size() - std::min(kTagSize, sealed.size()), '\0');
  const int failed = crypto_aead_xchacha20poly1305_ietf_decrypt(
      Out(plain), nullptr, nullptr, In(sealed), sealed.size(), In(context), context.size(),
      In(nonce), In(key));
  return failed == 0 ? std::optional(std::move(plain)) : std::nullopt;
}

// The key belongs to one file, so a slice's place is a nonce that is never used again. It also
// binds the slice: moved to another position, entry or file, it fails to open.
class DataKey : public Cipher {
 public:
  explicit DataKey(std::string key) : key_(std::move(key)) {}

  std::string Encrypt(const SlicePlace& place, std::string_view plain) const override {
    return MakeCiphertext(key_, NonceOf(place), place.entry, plain);
  }
  std::optional<std::string> Decrypt(const SlicePlace& place,
                                     std::string_view slice) const override {
    return OpenCiphertext(key_, NonceOf(place), place.entry, slice);
  }

 private:
  static std::string NonceOf(const SlicePlace& place) {
    std::string nonce;
    for (const uint64_t number : {place.entry_number, place.entry_size, place.slice_number})
      PutU64(nonce, number);
    return nonce;
  }

  std::string key_;
};

class UserKey : public KeyProvider {
 public:
  UserKey(std::string key, Entropy entropy) : key_(std::move(key)), entropy_(std::move(entropy)) {}

  StatusOr<WrappedKey> NewKey() const override {
    const std::string random = entropy_(kNonceSize + kKeySize);
    const std::string nonce = random.substr(0, kNonceSize);
    return WrappedKey{Cat(
        kScheme, ToHex(nonce + MakeCiphertext(key_, nonce, kScheme, random.substr(kNonceSize))))};
  }

  StatusOr<std::unique_ptr<Cipher>> Unwrap(const WrappedKey& key) const override {
    if (!key.text.starts_with(kScheme)) return Unsupported("the cipher of another writer");
    const std::optional<std::string> bytes =
        FromHex(key.text.substr(kScheme.size()), kNonceSize + kKeySize + kTagSize);
    if (!bytes) return Damaged("its wrapped key cannot be read");
    std::optional<std::string> data_key =
        OpenCiphertext(key_, bytes->substr(0, kNonceSize), kScheme, bytes->substr(kNonceSize));
    if (!data_key) return WrongKey("this is not the key that the file was encrypted with");
    return std::make_unique<DataKey>(*std::move(data_key));
  }

 private:
  std::string key_;
  Entropy entropy_;
};

}  // namespace

StatusOr<std::shared_ptr<const KeyProvider>> SecretKey(std::string_view digits, Entropy entropy) {
  if (!kFeatures.encryption) return NeedsFullModule();
  const absl::string_view trimmed = absl::StripAsciiWhitespace(internal::Piece(digits));
  std::optional<std::string> key = FromHex({trimmed.data(), trimmed.size()}, kKeySize);
  if (!key) return BadRequest("a key is 64 hexadecimal digits, as `packseek keygen` makes");
  return std::make_shared<UserKey>(*std::move(key), std::move(entropy));
}

}  // namespace packseek
