#include "build/input/decompressor.h"

#include <zlib.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include <zstd.h>

namespace packseek {
namespace {

constexpr size_t kMagicSize = 4;
constexpr size_t kBufferSize = 256 << 10;

class Gzip final : public Decompressor::Codec {
 public:
  Gzip() {
    constexpr int kWithGzipHeader = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kWithGzipHeader) != Z_OK) std::abort();
  }
  Gzip(const Gzip&) = delete;
  Gzip& operator=(const Gzip&) = delete;
  ~Gzip() override { inflateEnd(&stream_); }

  StatusOr<size_t> Step(std::string_view& in, std::string& out) override {
    if (is_at_end) {
      // Tapes and some uploaders pad a file with zeros.
      in.remove_prefix(std::min(in.find_first_not_of('\0'), in.size()));
      if (in.empty()) return 0;
      inflateReset(&stream_);
    }
    const size_t given = std::min(in.size(), kBufferSize);
    stream_.next_in = reinterpret_cast<const Bytef*>(in.data());
    stream_.avail_in = given;
    stream_.next_out = reinterpret_cast<Bytef*>(out.data());
    stream_.avail_out = out.size();
    const int result = inflate(&stream_, Z_NO_FLUSH);
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
      return BadFile("its gzip data are damaged");
    is_at_end = result == Z_STREAM_END;
    in.remove_prefix(given - stream_.avail_in);
    return out.size() - stream_.avail_out;
  }

 private:
  z_stream stream_{};
};

class Zstd final : public Decompressor::Codec {
 public:
  StatusOr<size_t> Step(std::string_view& in, std::string& out) override {
    if (is_at_end && in.empty()) return 0;
    ZSTD_inBuffer source = {in.data(), in.size(), 0};
    ZSTD_outBuffer target = {out.data(), out.size(), 0};
    const size_t wanted = ZSTD_decompressStream(context_.get(), &target, &source);
    if (ZSTD_isError(wanted) != 0)
      return BadFile("its zstd data are damaged, or need a window of over 128 MiB");
    is_at_end = wanted == 0;
    in.remove_prefix(source.pos);
    return target.pos;
  }

 private:
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

StatusOr<std::unique_ptr<Decompressor::Codec>> CodecFor(std::string_view start) {
  if (start.starts_with("\x1F\x8B")) return std::make_unique<Gzip>();
  // pzstd starts with a skippable frame.
  if (start.starts_with("\x28\xB5\x2F\xFD") || start.starts_with("\x50\x2A\x4D\x18"))
    return std::make_unique<Zstd>();
  if (start.starts_with("PK\3\4"))
    return BadFile("it is a zip archive or a workbook; unpack it, or save it as CSV");
  if (start.starts_with("\xD0\xCF\x11\xE0")) return BadFile("it is a workbook; save it as CSV");
  if (start.starts_with("PAR1"))
    return BadFile(
        "it is Parquet; build from it with `npx packseek build`, or convert it to NDJSON or CSV");
  if (start.starts_with("\xFD\x37zX") || start.starts_with("BZh9"))
    return BadFile("it is compressed with xz or bzip2; unpack it first");
  return nullptr;
}

}  // namespace

bool Decompressor::IsCompressed(std::string_view start) {
  const StatusOr<std::unique_ptr<Codec>> codec = CodecFor(start);
  return codec.ok() && *codec != nullptr;
}

Status Decompressor::Read(std::string_view bytes, const TextSink& sink) {
  if (has_started_) return Pass(bytes, sink);
  start_ += bytes;
  if (start_.size() < kMagicSize) return OkStatus();
  ASSIGN_OR_RETURN(codec_, CodecFor(start_));
  has_started_ = true;
  return Pass(std::exchange(start_, {}), sink);
}

Status Decompressor::Finish(const TextSink& sink) {
  if (!has_started_) return sink(start_);
  return !codec_ || codec_->is_at_end ? OkStatus() : BadFile("its compressed data are cut short");
}

Status Decompressor::Pass(std::string_view bytes, const TextSink& sink) {
  if (!codec_) return sink(bytes);
  buffer_.resize(kBufferSize);
  for (size_t size = kBufferSize; size == kBufferSize || !bytes.empty();) {
    ASSIGN_OR_RETURN(size, codec_->Step(bytes, buffer_));
    RETURN_IF_ERROR(sink(std::string_view(buffer_).substr(0, size)));
  }
  return OkStatus();
}

}  // namespace packseek
