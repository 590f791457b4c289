// What a commit may make of the fields, the time field and the retention. Only a drop takes any of
// them back, so one that left no way forward would stop the collection for good.
#pragma once

#include "collection/model/manifest.h"

namespace packseek {

// Of a tenant, a key, a label or the time field.
inline constexpr size_t kLongestName = 1024;

// Fails unless batches can be built under `next`, and its manifest has room for any catalog. What
// `base` had already is not held against it.
Status CheckSchemaChange(const Manifest& base, const Manifest& next);

bool IsTimeType(std::string_view type);
Status NoTimeField(const std::string& name);

}  // namespace packseek
