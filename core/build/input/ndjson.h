#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "build/input/row_batch.h"

namespace packseek {

// Whole lines of NDJSON.
struct Lines {
  // In the input, counted from `first_line`.
  uint32_t NumberOf(uint32_t line) const { return numbers.empty() ? line : numbers[line]; }

  std::string source;
  uint64_t first_line = 1;
  std::string text;
  char csv_separator = 0;  // As in RowBatch.

  // The paths whose objects are values, and are not flattened. An empty one stands for the row.
  std::vector<std::string> whole_objects;

  std::vector<uint32_t> numbers;  // Empty if the lines are the input's own.
  std::vector<SkippedLine> skipped;
};

// Takes one JSON object on each line, and passes over blank lines. It repairs loose JSON, and keeps
// an object whole if its keys would make too many fields.
StatusOr<RowBatch> ParseNdjson(Lines lines);

// The same rows with other objects kept whole, which must give just `columns`, in that order.
StatusOr<RowBatch> ParseAgain(const RowBatch& batch, std::vector<std::string> whole_objects,
                              const std::vector<std::string>& columns);

}  // namespace packseek
