#pragma once

#include <memory>
#include <vector>

#include "exec/segment_reader.h"

namespace packseek {

struct FiledReader {
  std::unique_ptr<SegmentReader> reader;
  std::string_view file;  // As in Request.
};

// Indexes of different fields of the same rows, as one. Each must have a name for its field.
StatusOr<std::unique_ptr<SegmentReader>> SideBySide(std::vector<FiledReader> segments);

}  // namespace packseek
