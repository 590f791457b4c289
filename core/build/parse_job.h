// The first stage of a build: parsing one chunk.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "build/input/ndjson.h"
#include "build/part_job.h"

namespace packseek {

// Once rows have numbers, none can be dropped. So where bad lines are skipped, each is tried as it
// is parsed, against all that the options settle.
struct LineTrial {
  PartJob job;  // Its columns are the fields that were given a type, in any order.
  Spellings given = 0;
};

struct ParseJob {
  Lines lines;
  std::vector<std::string> null_markers;
  std::optional<LineTrial> trial;
};

StatusOr<RowBatch> RunParseJob(ParseJob job);

}  // namespace packseek
