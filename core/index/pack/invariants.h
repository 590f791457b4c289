#pragma once

#include <string>

#include "format/head/container.h"

namespace packseek {

// Reads the whole index as Milvus's entries give it and, if the pack has a head, as ours do. Fails
// unless each is sound and the two agree. Returns false, having checked nothing, if the index is of
// no known type, or its values may be of several and `type` names none.
Task<bool> CheckInvariants(Container& pack, std::string type);

}  // namespace packseek
