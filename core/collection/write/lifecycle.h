// Making and dropping a collection. Both are commits, so that versions go on across a drop, and a
// writer that knows nothing of it still loses no batch.
#pragma once

#include "collection/write/batch.h"

namespace packseek {

// Settles the time field, the window and the fields that `options` declare. It is needless if
// they are all so already, and fails if one is otherwise. `retention` is by tenant, and can change.
StatusOr<Outcome> DeclareCollection(Collection& collection, const BatchOptions& options,
                                    const std::map<std::string, uint64_t>& retention);

// Whether any came that way, and not just with rows.
StatusOr<bool> HasDeclaredFields(Collection& collection, const Manifest& manifest);

// Leaves it without rows, fields, settings or aux files. gc then removes what it had.
StatusOr<Outcome> DropCollection(Collection& collection);

}  // namespace packseek
