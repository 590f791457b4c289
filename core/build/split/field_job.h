// The third stage of building a split: indexing one field.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "base/workers.h"
#include "build/pack/pack_job.h"
#include "build/sort/field_chunk.h"
#include "format/quickwit/split_writer.h"

namespace packseek {

struct FieldJob {
  uint32_t id = 0;
  tantivy::FieldOptions options;
  uint32_t row_count = 0;
  std::vector<Stashed<FieldChunk>> chunks;
  bool lists_keys = false;
  std::optional<PackJob> pack;  // In place of the rest.
  tantivy::Layout layout = tantivy::Layout::kQuickwit08;
};

struct FieldResult {
  uint32_t id = 0;
  SplitParts::Field written;
  // Its terms in the field that tells which rows have which others.
  std::vector<Stashed<FieldChunk>> presence;

  // For the split's record in a metastore or a collection.
  std::optional<StringList> keys;  // If they were asked for, and are few.
  // The least and the greatest, if it has values. Those of dates are not cut.
  std::optional<std::string> min_key;
  std::string max_key;

  std::optional<SplitParts::Pack> pack;
};

StatusOr<FieldResult> RunFieldJob(FieldJob job, Scratch& scratch);

// Each has its share of the memory.
StatusOr<std::vector<FieldResult>> RunFieldJobs(std::vector<FieldJob> jobs, Workers& workers,
                                                Scratch& scratch);

// `results` are for some of the fields of `schema`, of which the first tells presence.
std::vector<SplitParts::Field> ArrangeFields(const std::vector<tantivy::FieldOptions>& schema,
                                             std::vector<FieldResult> results, uint32_t row_count,
                                             Scratch& scratch);

}  // namespace packseek
