#include "base/codec/compression.h"

#include <cstdlib>

#include <lz4.h>
#include <zstd.h>

namespace packseek {

ZstdCompressor::ZstdCompressor(int level)
    : context_(ZSTD_createCCtx(), ZSTD_freeCCtx), level_(level) {}

void ZstdCompressor::Compress(std::string_view plain, std::string& out) {
#if defined(FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
  level_ = ZSTD_minCLevel();  // That leaves the bytes where the fuzzer can change them.
#endif
  const size_t start = out.size();
  const size_t room = ZSTD_compressBound(plain.size());
  out.resize(start + room);
  const size_t size =
      ZSTD_compressCCtx(context_.get(), &out[start], room, plain.data(), plain.size(), level_);
  if (ZSTD_isError(size) != 0) std::abort();  // With that much room, only memory can run out.
  out.resize(start + size);
}

std::optional<std::string> DecompressZstd(std::string_view frames, std::optional<size_t> size) {
  // zstd reports an unknown or invalid size as a huge one.
  const uint64_t expected = size ? *size : ZSTD_getFrameContentSize(frames.data(), frames.size());
  if (expected > kLargestBlock) return std::nullopt;
  std::string plain(expected, '\0');
  if (ZSTD_decompress(plain.data(), plain.size(), frames.data(), frames.size()) != expected) {
    return std::nullopt;
  }
  return plain;
}

// Trying larger and larger buffers spares the search module zstd's streaming decoder.
std::optional<std::string> DecompressZstdStream(std::string_view frame) {
  for (std::string plain(4096, '\0'); plain.size() <= kLargestBlock;
       plain.resize(4 * plain.size())) {
    const size_t size = ZSTD_decompress(plain.data(), plain.size(), frame.data(), frame.size());
    if (ZSTD_isError(size) == 0) return plain.substr(0, size);
    if (ZSTD_getErrorCode(size) != ZSTD_error_dstSize_tooSmall) break;
  }
  return std::nullopt;
}

std::optional<std::string> DecompressLz4(std::string_view block, size_t size) {
  if (size > kLargestBlock || block.size() > kLargestBlock) return std::nullopt;
  std::string plain(size, '\0');
  const int written = LZ4_decompress_safe(block.data(), plain.data(),
                                          static_cast<int>(block.size()), static_cast<int>(size));
  if (written != static_cast<int>(size)) return std::nullopt;
  return plain;
}

}  // namespace packseek
