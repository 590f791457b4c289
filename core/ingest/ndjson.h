#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "ingest/row_batch.h"

namespace packseek {

inline constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

// Whole lines of NDJSON.
struct Lines {
  std::string source;
  uint64_t first_line = 1;
  std::string text;
  bool is_untyped = false;  // Made from CSV, where a number in a field of strings is a string.

  // The paths whose objects are values, and are not flattened. An empty one stands for the row.
  std::vector<std::string> whole_objects;
};

bool IsJsonNumber(std::string_view text);

// Takes one JSON object on each line, and passes over blank lines.
StatusOr<RowBatch> ParseNdjson(Lines lines);

}  // namespace packseek
