#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "build/input/stage.h"

namespace packseek {

// Makes UTF-8 of UTF-16 and Windows-1252, and drops a byte-order mark. UTF-8 is checked later,
// where a fault has a line.
class TextDecoder {
 public:
  // `encoding` is as in BuildOptions.
  explicit TextDecoder(std::string_view encoding);

  Status Read(std::string_view bytes, const TextSink& sink);
  Status Finish(const TextSink& sink);

  bool has_guessed_code_page() const { return has_guessed_code_page_; }

 private:
  // kAscii lasts until a byte tells UTF-8 from a code page.
  enum class Encoding { kUnknown, kAscii, kUtf8, kWindows1252, kUtf16Little, kUtf16Big };

  Status Decode(bool is_at_end, const TextSink& sink);
  void ReadStart();
  Status GuessByHighBytes();
  Status DecodeUtf16(std::string& out);

  Encoding unmarked_;
  Encoding encoding_ = Encoding::kUnknown;
  bool has_guessed_code_page_ = false;
  std::string held_;
};

}  // namespace packseek
