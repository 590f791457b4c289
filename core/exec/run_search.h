#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "exec/aggregate/aggregation.h"
#include "exec/rank/sorting.h"
#include "exec/segment_reader.h"
#include "io/task.h"
#include "packseek/search.h"
#include "query/request.h"

namespace packseek {

// A pack, or a segment of a split.
struct Part {
  std::unique_ptr<SegmentReader> reader;
  uint32_t first_row = 0;
  std::string_view file;  // As in Request.
  Hit label;              // What its hits say of where they are from.
};

// What it takes to merge a result with those of other parts.
struct Mergeable {
  std::vector<SortValues> sort_values;  // Of each hit.
  std::vector<std::unique_ptr<Aggregation>> aggregations;
};

// Answers `request` over all `parts`; ties go to the earlier one. The result's `stats` and its
// plan's `reads` are left to the caller.
Task<SearchResult> RunSearch(std::span<const Part> parts, const ParsedRequest& request,
                             Mergeable* mergeable = nullptr);

// Only enters, in the request's statistics, what that search would ask them for.
Status PlanSearch(std::span<const Part> parts, const ParsedRequest& request);

}  // namespace packseek
