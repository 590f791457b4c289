#pragma once

#include <memory>
#include <vector>

#include "plan/target.h"

namespace packseek {

struct FiledTarget {
  std::unique_ptr<Target> target;
  std::string_view file;  // As in Request.
};

// Indexes of different fields of the same rows, as one. Each must have a name for its field.
StatusOr<std::unique_ptr<Target>> SideBySide(std::vector<FiledTarget> targets);

}  // namespace packseek
