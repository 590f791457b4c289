#include "collection/model/seal.h"

#include "base/codec/compression.h"
#include "base/codec/crc.h"
#include "io/file.h"

namespace packseek {
namespace {

constexpr std::string_view kSealMagic = "PSCOLL";
// The two differ only in their records. The new number makes programs of format 1 stop, and say
// why.
constexpr uint16_t kOldestSealVersion = 1;
constexpr uint16_t kSealVersion = 2;

uint32_t ChecksumOf(std::string_view name, uint64_t offset, std::string_view bytes) {
  return Crc32c(bytes, PageChecksums::Seed(Crc32c(name), offset));
}

Task<std::string> FetchAndUnseal(std::string_view name, Range range, const KeyProvider* keys) {
  if (range.empty() || range.size() > kLargestBlock) co_await Damaged("its size is not valid");
  const Reply reply = co_await Ask(range);
  std::string plain = co_await Unseal(name, range.begin, reply.bytes.view(), keys);
  co_return plain;
}

}  // namespace

StatusOr<Sealer> Sealer::For(std::string name, const KeyProvider* keys) {
  Sealer sealer;
  sealer.name_ = std::move(name);
  if (keys == nullptr) return sealer;
  ASSIGN_OR_RETURN(sealer.key_, keys->NewKey());
  ASSIGN_OR_RETURN(sealer.cipher_, keys->Unwrap(sealer.key_));
  return sealer;
}

std::string Sealer::Seal(std::string_view plain, uint64_t offset) const {
  std::string packed;
  ZstdCompressor(kCompressionLevel).Compress(plain, packed);
  std::string sealed(kSealMagic);
  PutU16(sealed, kSealVersion);
  PutLebString(sealed, key_.text);
  PutLeb(sealed, key_.zone);
  PutLeb(sealed, packed.size());
  sealed += cipher_ ? cipher_->Encrypt({name_, 0, packed.size(), offset}, packed) : packed;
  PutU32(sealed, ChecksumOf(name_, offset, sealed));
  return sealed;
}

bool IsSealed(std::string_view bytes) { return bytes.starts_with(kSealMagic); }

StatusOr<std::string> Unseal(std::string_view name, uint64_t offset, std::string_view sealed,
                             const KeyProvider* keys) {
  Decoder whole(sealed);
  const std::string_view checked = whole.Take(sealed.size() - 4);
  if (whole.U32() != ChecksumOf(name, offset, checked) || !IsSealed(checked))
    return Damaged("it fails its checksum");
  Decoder in(checked.substr(kSealMagic.size()));
  if (const uint16_t version = in.U16(); version < kOldestSealVersion || version > kSealVersion)
    return Unsupported("collection format ", version);

  const WrappedKey key = {std::string(in.LebString()), static_cast<int64_t>(in.Leb())};
  if (key.text.empty() != (keys == nullptr)) {
    return WrongKey(keys == nullptr ? "the collection is encrypted, and no key was given"
                                    : "a key was given, but the collection is not encrypted");
  }
  const uint64_t size = in.Leb();
  std::optional<std::string> packed(in.rest());
  if (keys != nullptr) {
    ASSIGN_OR_RETURN(const std::unique_ptr<Cipher> cipher, keys->Unwrap(key));
    packed = cipher->Decrypt({name, 0, size, offset}, in.rest());
  }
  std::optional<std::string> plain = DecompressZstd(packed.value_or(""));
  if (!plain) return Damaged("it cannot be read");
  return *std::move(plain);
}

Task<std::string> ReadSealed(std::string name, Range range, const KeyProvider* keys) {
  std::string plain = co_await FetchAndUnseal(name, range, keys).In(name);
  co_return plain;
}

}  // namespace packseek
