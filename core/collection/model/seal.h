// All of a collection's objects but its splits are sealed: compressed, encrypted if there is a key,
// and checksummed together with their names.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "collection/model/stored_record.h"
#include "io/task.h"
#include "packseek/cipher.h"

namespace packseek {

// Seals the pieces of one object, which gets a data key of its own.
class Sealer {
 public:
  static constexpr int kCompressionLevel = 3;

  // Here and below, `keys` is null unless the collection is encrypted.
  static StatusOr<Sealer> For(std::string name, const KeyProvider* keys);

  // `offset` is where in the object the piece will lie.
  std::string Seal(std::string_view plain, uint64_t offset = 0) const;

 private:
  std::string name_;
  WrappedKey key_;
  std::unique_ptr<Cipher> cipher_;
};

bool IsSealed(std::string_view bytes);

StatusOr<std::string> Unseal(std::string_view name, uint64_t offset, std::string_view sealed,
                             const KeyProvider* keys);

Task<std::string> ReadSealed(std::string name, Range range, const KeyProvider* keys);

template <typename T>
Task<T> ReadRecord(std::string name, Range range, const KeyProvider* keys) {
  const std::string bytes = co_await ReadSealed(name, range, keys);
  StatusOr<T> record = DecodeStored<T>(bytes);
  co_await At(name, record.status());
  co_return *std::move(record);
}

}  // namespace packseek
