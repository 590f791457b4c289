#pragma once

#include <memory>
#include <vector>

#include "packseek/index_info.h"
#include "plan/target.h"

namespace packseek {

// No rows, but all of a collection's fields. As one more part of a search, it has names and
// constants judged alike whichever fragments are pruned.
std::unique_ptr<Target> NewSchemaTarget(const std::vector<FieldInfo>& fields);

}  // namespace packseek
