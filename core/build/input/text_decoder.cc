#include "build/input/text_decoder.h"

#include <algorithm>
#include <utility>

#include "base/utf8.h"

namespace packseek {
namespace {

bool IsHigh(char byte) { return (byte & 0x80) != 0; }

// Eight bytes at a time, since most inputs are ASCII throughout.
size_t AsciiPrefix(std::string_view bytes) {
  size_t size = 0;
  for (uint64_t word = 0; size + sizeof word <= bytes.size(); size += sizeof word) {
    __builtin_memcpy(&word, &bytes[size], sizeof word);
    if ((word & 0x8080808080808080) != 0) break;
  }
  return std::find_if(bytes.begin() + size, bytes.end(), IsHigh) - bytes.begin();
}

char32_t FromWindows1252(unsigned char byte) {
  // Elsewhere it agrees with Unicode.
  constexpr std::u32string_view kFrom0x80 = U"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  static_assert(kFrom0x80.size() == 32);
  return byte >= 0x80 && byte < 0xA0 ? kFrom0x80[byte - 0x80] : byte;
}

}  // namespace

TextDecoder::TextDecoder(const Encoding& encoding, const CodePage& page, bool skips_bad)
    : encoding_(encoding), page_(page), skips_bad_(skips_bad) {
  if (encoding.name == "utf-8") unmarked_ = Form::kUtf8;
  if (encoding.name == "utf-16le") unmarked_ = Form::kUtf16Little;
  if (encoding.name == "utf-16be") unmarked_ = Form::kUtf16Big;
  if (encoding.name == "windows-1252") unmarked_ = Form::kWindows1252;
  if (encoding.needs_code_page()) unmarked_ = Form::kCodePage;
  assert(unmarked_ != Form::kCodePage || page.characters.size() == CodePage::kSize);
}

Status TextDecoder::Read(std::string_view bytes, const TextSink& sink) {
  const bool is_plain =
      form_ == Form::kUtf8 || (form_ == Form::kAscii && AsciiPrefix(bytes) == bytes.size());
  if (held_.empty() && is_plain) return sink(bytes);
  held_ += bytes;
  return Decode(/*is_at_end=*/false, sink);
}

Status TextDecoder::Finish(const TextSink& sink) {
  RETURN_IF_ERROR(Decode(/*is_at_end=*/true, sink));
  return held_.empty() ? OkStatus() : BadFile("its UTF-16 ends inside a character");
}

Status TextDecoder::Decode(bool is_at_end, const TextSink& sink) {
  if (form_ == Form::kUnknown) {
    if (held_.size() < 4 && !is_at_end) return OkStatus();
    if (held_.starts_with(std::string_view("\xFF\xFE\0\0", 4)) ||
        held_.starts_with(std::string_view("\0\0", 2)))
      return BadFile("it is UTF-32, or no text; save it as UTF-8");
    ReadStart();
  }
  if (form_ == Form::kAscii) {
    const size_t ascii = AsciiPrefix(held_);
    RETURN_IF_ERROR(sink(std::string_view(held_).substr(0, ascii)));
    held_.erase(0, ascii);
    if (held_.size() < kSampleSize && !is_at_end) return OkStatus();
    RETURN_IF_ERROR(GuessByHighBytes());
  }
  if (form_ == Form::kUtf8) return sink(std::exchange(held_, {}));
  std::string text;
  if (form_ == Form::kWindows1252) {
    for (const char byte : std::exchange(held_, {})) AppendCodePoint(FromWindows1252(byte), text);
  } else if (form_ == Form::kCodePage) {
    RETURN_IF_ERROR(DecodeCodePage(is_at_end, text));
  } else {
    RETURN_IF_ERROR(DecodeUtf16(text));
  }
  return sink(text);
}

// Without a mark, UTF-16 shows by the zero byte of an ASCII character.
void TextDecoder::ReadStart() {
  const auto skip = [&](std::string_view mark) {
    const bool is_there = held_.starts_with(mark);
    held_.erase(0, is_there ? mark.size() : 0);
    return is_there;
  };
  const size_t zero = held_.find('\0');
  if (skip(kByteOrderMark)) {
    form_ = Form::kUtf8;
  } else if (skip("\xFF\xFE") || zero == 1) {
    form_ = Form::kUtf16Little;
  } else {
    form_ = skip("\xFE\xFF") || zero == 0 ? Form::kUtf16Big : unmarked_;
  }
}

// Western text has accents among plain letters. Other code pages spell whole words in high bytes.
Status TextDecoder::GuessByHighBytes() {
  const std::string_view sample = std::string_view(held_).substr(0, kSampleSize);
  size_t characters = 0;
  size_t strays = 0;
  size_t in_runs = 0;
  for (size_t at = 0; at < sample.size();) {
    const size_t start = at;
    NextCodePoint(sample, at);
    if (!IsHigh(sample[start])) continue;
    ++(at - start > 1 ? characters : strays);
    in_runs += start >= 2 && IsHigh(sample[start - 1]) && IsHigh(sample[start - 2]) ? 1 : 0;
  }
  has_guessed_code_page_ = strays > characters;
  form_ = has_guessed_code_page_ ? Form::kWindows1252 : Form::kUtf8;
  if (!has_guessed_code_page_ || 4 * in_runs < strays) return OkStatus();
  return BadFile(
      "the text is not UTF-8, and does not look like Windows-1252; name its code page "
      "with --encoding, such as windows-1251, shift_jis or gbk, or insist on windows-1252");
}

Status TextDecoder::DecodeCodePage(bool is_at_end, std::string& out) {
  size_t at = 0;
  for (; at < held_.size(); ++at) {
    const auto first = static_cast<uint8_t>(held_[at]);
    if (first < 0x80) {
      line_ += first == '\n' ? 1 : 0;
      out += held_[at];
      continue;
    }
    char32_t c = page_.characters[first];
    if (c == 0 && at + 1 == held_.size() && !is_at_end) break;
    if (c == 0 && at + 1 < held_.size()) {
      c = page_.characters[first << 8 | static_cast<uint8_t>(held_[at + 1])];
      at += c != 0 ? 1 : 0;
    }
    if (c == 0 && !skips_bad_) return BadLine(line_, "the text is not ", encoding_.name);
    if (c == 0) out += '\xFF';
    if (c != 0) AppendCodePoint(c, out);
  }
  held_.erase(0, at);
  return OkStatus();
}

Status TextDecoder::DecodeUtf16(std::string& out) {
  const size_t high = form_ == Form::kUtf16Big ? 0 : 1;
  const auto unit_at = [&](size_t at) -> char32_t {
    return static_cast<uint8_t>(held_[at + high]) << 8 | static_cast<uint8_t>(held_[at + 1 - high]);
  };
  size_t at = 0;
  for (; at + 2 <= held_.size(); at += 2) {
    char32_t c = unit_at(at);
    if (c >= 0xD800 && c < 0xE000) {
      if (at + 4 > held_.size()) break;
      const char32_t low = unit_at(at += 2);
      if (c >= 0xDC00 || low < 0xDC00 || low >= 0xE000)
        return BadFile("its UTF-16 has half a character");
      c = 0x10000 + ((c - 0xD800) << 10) + (low - 0xDC00);
    }
    AppendCodePoint(c, out);
  }
  held_.erase(0, at);
  return OkStatus();
}

}  // namespace packseek
