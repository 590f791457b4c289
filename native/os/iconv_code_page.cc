#include "os/iconv_code_page.h"

#include <iconv.h>

#include <array>
#include <cstdint>
#include <string>

#include "base/utf8.h"

namespace packseek {
namespace {

// 0 unless `bytes` are just one character.
char32_t ConvertByIconv(iconv_t converter, std::string bytes) {
  std::array<char, 16> text{};
  char* in = bytes.data();
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  const bool is_read = iconv(converter, &in, &in_left, &out, &out_left) != SIZE_MAX;
  // Some converters hold a letter back, in case an accent follows.
  iconv(converter, nullptr, nullptr, &out, &out_left);
  const std::string_view converted(text.data(), text.size() - out_left);
  if (!is_read || converted.empty()) return 0;
  size_t end = 0;
  const char32_t c = NextCodePoint(converted, end);
  return end == converted.size() ? c : 0;
}

}  // namespace

StatusOr<CodePage> CodePageFromIconv(const Encoding& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.iconv_name.c_str());
  if (reinterpret_cast<intptr_t>(converter) == -1)
    return Unsupported("the encoding ", encoding.name, ", which this system's iconv lacks,");
  CodePage page = {std::vector<char32_t>(CodePage::kSize)};
  for (unsigned first = 0x80; first <= 0xFF; ++first) {
    page.characters[first] = ConvertByIconv(converter, {static_cast<char>(first)});
    if (!encoding.has_pairs || page.characters[first] != 0) continue;
    for (unsigned second = 0x40; second <= 0xFF; ++second) {
      page.characters[first << 8 | second] =
          ConvertByIconv(converter, {static_cast<char>(first), static_cast<char>(second)});
    }
  }
  iconv_close(converter);
  return page;
}

}  // namespace packseek
