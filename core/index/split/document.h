#pragma once

#include <span>
#include <string>

#include "base/status.h"
#include "format/tantivy/stored_value.h"
#include "index/split/split.h"

namespace packseek {

// A stored document as a JSON object. A field with several values becomes an array. If its
// schema is Quickwit's, dots in names lead into objects, and `_dynamic` lends its members.
StatusOr<std::string> DocumentToJson(std::span<const tantivy::StoredValue> values,
                                     const Split& split);

}  // namespace packseek
