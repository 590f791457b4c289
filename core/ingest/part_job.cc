#include "ingest/part_job.h"

#include <algorithm>

#include "base/json.h"
#include "ingest/mapped_rows.h"
#include "ingest/stored_rows.h"
#include "pack/value_type.h"

namespace packseek {
namespace {

Status FitToPack(const RowBatch& batch, const RowBatch::Column& values, const PartJob& job,
                 FieldChunk& chunk) {
  if (job.refuses_arrays && !chunk.single_valued) {
    const auto repeated = std::adjacent_find(values.rows.begin(), values.rows.end());
    return batch.Error(repeated != values.rows.end() ? *repeated : values.empty_rows.front(),
                       "field ", Quoted(values.name),
                       " holds an array, which a bitmap index takes but a sort index does not");
  }
  ASSIGN_OR_RETURN(const ValueType type, ValueType::Parse(job.value_type));
  for (size_t i = 0; i < chunk.codes.size() && type.size > 0; ++i) {
    if (const std::optional<uint64_t> code = type.Narrow(chunk.codes[i])) {
      chunk.codes[i] = *code;
      continue;
    }
    std::string scratch;
    return batch.Error(values.rows[i], "field ", Quoted(values.name), ": ",
                       batch.Value(values, i).Spelling(scratch), " does not fit the type ",
                       type.name);
  }
  return OkStatus();
}

}  // namespace

StatusOr<PartResult> RunPartJob(const RowBatch& batch, const PartJob& job) {
  if (!job.doc_mapping.empty()) return MapRows(batch, job);
  const bool is_for_pack = !job.value_type.empty();
  PartResult result;
  result.chunks.resize(job.columns.size());
  for (size_t i = 0; i < job.columns.size(); ++i) {
    const PartJob::Column& column = job.columns[i];
    if (column.options.type == FieldType::kOther) continue;
    ASSIGN_OR_RETURN(result.chunks[i], ConvertColumn(batch, batch.columns[i], column.options,
                                                     column.id, job.first_row));
    if (is_for_pack) RETURN_IF_ERROR(FitToPack(batch, batch.columns[i], job, result.chunks[i]));
  }
  if (!is_for_pack) result.store = StoreRows(batch, job, result.chunks);
  return result;
}

}  // namespace packseek
