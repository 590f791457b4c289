// Ruling out a file by what a catalog knows of its values.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "query/key_filter.h"
#include "query/request.h"

namespace packseek {

// False only if no row has a value of `field` that passes `leaf`.
using LeafTest = std::function<bool(const Query& leaf, const std::string& field)>;

// False only if no row can match.
bool MayMatchRequest(const ParsedRequest& request, const LeafTest& may_hold);

// At least the keys that pass `leaf`, of a field that is not split into words. None if any may.
std::optional<KeyFilter> KeysAskedFor(const Query& leaf, const std::string& field, FieldType type);

}  // namespace packseek
