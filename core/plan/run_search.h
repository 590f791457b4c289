#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "io/task.h"
#include "packseek/search.h"
#include "plan/request.h"
#include "plan/target.h"

namespace packseek {

// A pack, or a segment of a split.
struct Part {
  std::unique_ptr<Target> target;
  uint32_t first_row = 0;
  std::string_view file;  // As in Request.
  Hit label;              // What its hits say of where they are from.
};

// Answers `request` over all `parts`; ties go to the earlier one. The result's `stats` and its
// plan's `reads` are left to the caller.
Task<SearchResult> RunSearch(std::span<const Part> parts, const ParsedRequest& request);

}  // namespace packseek
