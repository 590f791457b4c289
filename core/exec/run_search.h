#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "exec/partial_result.h"
#include "exec/segment_reader.h"
#include "io/task.h"
#include "packseek/search.h"
#include "query/request.h"

namespace packseek {

// A pack or a segment of a split, with its place in the index that is searched.
struct IndexSegment {
  std::unique_ptr<SegmentReader> reader;
  uint32_t first_row = 0;
  std::string_view file;  // As in Request.
  Hit label;              // What its hits say of where they are from.
};

// Answers `request` over all `segments`; ties go to the earlier one. The result's `stats` and its
// plan's `reads` are left to the caller.
//
// If other segments are searched elsewhere, pass `partial` and an offset of 0. It then takes the
// count and the aggregations in place of the result, and has a candidate for each hit.
Task<SearchResult> RunSearch(std::span<const IndexSegment> segments, const ParsedRequest& request,
                             PartialResult* partial = nullptr);

// Only enters, in the request's statistics, what that search would ask them for.
Status PlanSearch(std::span<const IndexSegment> segments, const ParsedRequest& request);

}  // namespace packseek
