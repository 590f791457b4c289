#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"

namespace packseek {

// The characters of an encoding in which each takes one byte or two. The host fills it in, from
// iconv or TextDecoder, so that the core carries no tables and every host decodes in the same way.
struct CodePage {
  static constexpr size_t kSize = 1 << 16;

  // By a byte, or by 256 times a first byte plus the second; 0 where there is none. ASCII stands
  // for itself, and is left out.
  std::vector<char32_t> characters;
};

// An encoding that the option `encoding` can name.
struct Encoding {
  // Case, hyphens and the usual other names make no difference. Empty `name` gives an empty one.
  static StatusOr<Encoding> Named(std::string_view name);

  // The core has its own code for the others.
  bool needs_code_page() const { return !iconv_name.empty(); }

  std::string name;  // As TextDecoder knows it.
  std::string iconv_name;
  bool has_pairs = false;
};

using CodePageLoader = std::function<StatusOr<CodePage>(const Encoding&)>;

}  // namespace packseek
