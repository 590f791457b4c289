#include "build/part_job.h"

#include "build/input/ndjson.h"
#include "build/split/mapped_rows.h"
#include "build/split/stored_rows.h"

namespace packseek {

KeptPart KeptPart::Of(PartResult result, Scratch& scratch) {
  KeptPart kept = {.store = {result.store.bytes.KeptIn(scratch), std::move(result.store.index)}};
  for (FieldChunk& chunk : result.chunks) kept.chunks.emplace_back(std::move(chunk), scratch);
  for (PackChunk& chunk : result.packs) kept.packs.emplace_back(std::move(chunk), scratch);
  return kept;
}

StatusOr<PartResult> RunPartJob(RowBatch batch, const PartJob& job) {
  if (!job.doc_mapping.empty()) return MapRows(batch, job);
  if (!job.column_names.empty()) {
    ASSIGN_OR_RETURN(batch, ParseAgain(batch, job.whole_objects, job.column_names));
  }
  std::vector<std::vector<AsWritten>> as_written(batch.columns.size());
  for (size_t i = 0; i < job.readings.size(); ++i) {
    ASSIGN_OR_RETURN(as_written[i], Respell(batch, i, job.readings[i]));
  }
  PartResult result;
  for (size_t i = 0; i < job.columns.size(); ++i) {
    const PartJob::Column& column = job.columns[i];
    ASSIGN_OR_RETURN(
        result.chunks.emplace_back(),
        ConvertColumn(batch, batch.columns[i], column.options, column.id, job.first_row));
  }
  if (job.is_for_split) result.store = StoreRows(batch, job, result.chunks, as_written);
  for (const PackSpec& spec : job.packs) {
    ASSIGN_OR_RETURN(
        result.packs.emplace_back(),
        TakePackChunk(batch, spec, job.first_row, job.store_block_size, job.fingerprint));
  }
  return result;
}

}  // namespace packseek
