// Building a batch's split, with the types that a collection's fields have.
#pragma once

#include "collection/write/batch.h"
#include "collection/write/fragment_record.h"

namespace packseek {

Status CheckBatchOptions(const BatchOptions& options);
// Fails if `options` contradict those that are settled.
StatusOr<CollectionSettings> SettingsFor(const BatchOptions& options, const Manifest& base);

struct BuiltBatch {
  NewFragment fragment;
  BuildReport report;
};

StatusOr<BuiltBatch> BuildBatch(Collection& collection, const Manifest& base,
                                const BatchOptions& options, const Feed& feed);

}  // namespace packseek
