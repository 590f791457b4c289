#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "build/input/code_page.h"
#include "build/input/stage.h"

namespace packseek {

// Makes UTF-8 of UTF-16 and code pages, and drops a byte-order mark. UTF-8 is checked later,
// where a fault has a line.
class TextDecoder {
 public:
  // `page` must outlive it, and is filled in if `encoding` needs one. Bytes that it lacks are an
  // error, or with `skips_bad` give a byte that is not UTF-8.
  TextDecoder(const Encoding& encoding, const CodePage& page, bool skips_bad);

  Status Read(std::string_view bytes, const TextSink& sink);
  Status Finish(const TextSink& sink);

  bool has_guessed_code_page() const { return has_guessed_code_page_; }

 private:
  // kAscii lasts until a byte tells UTF-8 from a code page.
  enum class Form { kUnknown, kAscii, kUtf8, kWindows1252, kCodePage, kUtf16Little, kUtf16Big };

  Status Decode(bool is_at_end, const TextSink& sink);
  void ReadStart();
  Status GuessByHighBytes();
  Status DecodeUtf16(std::string& out);
  Status DecodeCodePage(bool is_at_end, std::string& out);

  const Encoding& encoding_;
  const CodePage& page_;
  bool skips_bad_;
  Form unmarked_ = Form::kAscii;
  Form form_ = Form::kUnknown;
  uint64_t line_ = 1;  // Counted only in a code page.
  bool has_guessed_code_page_ = false;
  std::string held_;
};

}  // namespace packseek
