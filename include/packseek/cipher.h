// Encryption. Each file has a data key of its own, which the file holds in wrapped form. Implement
// these two interfaces to use a KMS, or the cipher of a Milvus installation.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

namespace packseek {

// Where in its file a slice belongs. No two slices of a file have the same place.
struct SlicePlace {
  std::string_view entry;
  uint64_t entry_number = 0;
  uint64_t entry_size = 0;  // Of its plaintext.
  uint64_t slice_number = 0;
};

// One file's data key. Several threads call it at once.
class Cipher {
 public:
  virtual ~Cipher() = default;

  virtual std::string Encrypt(const SlicePlace& place, std::string_view plain) const = 0;
  // None if `slice` is not what was encrypted for `place`.
  virtual std::optional<std::string> Decrypt(const SlicePlace& place,
                                             std::string_view slice) const = 0;
};

// A data key as a file holds it: V3's `__edek__` and `__ez_id__`.
struct WrappedKey {
  std::string text;
  int64_t zone = 0;
};

// Makes the data keys of new files, and unwraps those of existing ones.
class KeyProvider {
 public:
  virtual ~KeyProvider() = default;

  // Makes a data key that has never been used.
  virtual absl::StatusOr<WrappedKey> NewKey() const = 0;
  virtual absl::StatusOr<std::unique_ptr<Cipher>> Unwrap(const WrappedKey& key) const = 0;
};

// XChaCha20-Poly1305, under a key of 64 hexadecimal digits.
absl::StatusOr<std::shared_ptr<const KeyProvider>> KeyFromHex(std::string_view digits);

}  // namespace packseek
