#pragma once

#include <cstdint>
#include <string_view>

namespace packseek {

struct CsvLayout {
  // `sample` is the start of the text. `header_line` is 0 unless the user gave it.
  static CsvLayout Guess(std::string_view sample, uint64_t header_line);

  char separator = ',';
  bool has_spaces = false;  // After each separator.
  uint64_t header_line = 1;
  size_t width = 0;  // Of the header.
  bool passes_over_text = false;
};

}  // namespace packseek
