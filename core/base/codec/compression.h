#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

struct ZSTD_CCtx_s;

namespace packseek {

// No block may decompress to more, so a damaged length cannot exhaust memory.
inline constexpr size_t kLargestBlock = size_t{256} << 20;

// Compresses blocks one after another, reusing its tables.
class ZstdCompressor {
 public:
  explicit ZstdCompressor(int level);

  // Appends `plain` to `out` as one frame.
  void Compress(std::string_view plain, std::string& out);

 private:
  std::unique_ptr<ZSTD_CCtx_s, size_t (*)(ZSTD_CCtx_s*)> context_;
  int level_;
};

// These return nothing if the bytes are damaged. Without `size`, the frame's own is believed.
std::optional<std::string> DecompressZstd(std::string_view frames,
                                          std::optional<size_t> size = std::nullopt);
// For a frame that need not state its size.
std::optional<std::string> DecompressZstdStream(std::string_view frame);
std::optional<std::string> DecompressLz4(std::string_view block, size_t size);

}  // namespace packseek
