#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "build/input/csv_splitter.h"

namespace packseek {

struct CsvLayout {
  // `sample` is the start of the text. `header_line` is 0 unless the user gave it.
  static CsvLayout Guess(std::string_view sample, uint64_t header_line, bool has_header);

  CsvDialect dialect;
  bool has_header = true;
  uint64_t first_line = 1;  // Of the header, or else of the first row.
  size_t width = 0;         // Of the header, or else of most rows.
  bool passes_over_text = false;
  bool has_comments = false;  // Above the first line.

  // What the sample's rows are like.
  bool header_looks_like_values = false;
  bool has_numbers_as_names = false;  // It looks so, but they are years or a series.
  bool starts_with_values = false;    // The first column has numbers or dates.
  bool has_hashes_in_rows = false;    // Its cells may start with #.
  bool is_plainly_a_table = false;    // Short names, over rows that all have as many cells.
};

bool StartsLikeFootnote(std::string text);

}  // namespace packseek
