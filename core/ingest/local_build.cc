#include "ingest/local_build.h"

#include <algorithm>
#include <utility>

namespace packseek {

StatusOr<LocalBuild> LocalBuild::Start(const BuildOptions& options, Workers& workers,
                                       Scratch& scratch, Purpose purpose) {
  ASSIGN_OR_RETURN(BuildPlan plan, BuildPlan::For(options));
  Chunker chunker = plan.NewChunker();
  return LocalBuild(std::move(plan), std::move(chunker), workers, scratch, purpose);
}

Status LocalBuild::Read(std::string_view bytes) {
  // Compressed bytes may stand for a thousand times as many.
  constexpr size_t kBytesAtOnce = 32 << 10;
  const size_t chunks_at_once = std::clamp<uint64_t>(scratch_.memory() >> 24, 1, 64);
  for (; !bytes.empty(); bytes.remove_prefix(std::min(kBytesAtOnce, bytes.size()))) {
    RETURN_IF_ERROR(chunker_.Read(bytes.substr(0, kBytesAtOnce)));
    if (chunker_.ready_count() >= chunks_at_once) RETURN_IF_ERROR(ParseReadyChunks());
  }
  return scratch_.status();
}

Status LocalBuild::ParseReadyChunks() {
  std::vector<Lines> chunks = chunker_.TakeReady();
  std::vector<PartSummary> summaries(chunks.size());
  const size_t first = batches_.size();
  if (purpose_ != Purpose::kDescribe) batches_.resize(first + chunks.size());
  RETURN_IF_ERROR(workers_.TryAll("", chunks.size(), [&](size_t i) -> Status {
    ASSIGN_OR_RETURN(RowBatch batch, RunParseJob(plan_.PlanParse(std::move(chunks[i]))));
    summaries[i] = PartSummary::Of(batch);
    if (purpose_ != Purpose::kDescribe) batches_[first + i] = Stashed(std::move(batch), scratch_);
    return OkStatus();
  }));
  for (const PartSummary& summary : summaries) RETURN_IF_ERROR(plan_.AddPart(summary));
  return scratch_.status();
}

StatusOr<BuildReport> LocalBuild::Describe() {
  RETURN_IF_ERROR(ParseReadyChunks());
  RETURN_IF_ERROR(plan_.SettleSchema(chunker_.findings()));
  return plan_.Report();
}

StatusOr<Built> LocalBuild::Finish(const RecordMaker& make_record) {
  RETURN_IF_ERROR(ParseReadyChunks());
  if (purpose_ == Purpose::kFragment) plan_.ForgetAbsentFields();
  RETURN_IF_ERROR(plan_.SettleSchema(chunker_.findings()));
  std::vector<KeptPart> parts(batches_.size());
  RETURN_IF_ERROR(workers_.TryAll("storing", parts.size(), [&](size_t i) -> Status {
    RowBatch batch = batches_[i].Take();
    RETURN_IF_ERROR(scratch_.status());
    ASSIGN_OR_RETURN(PartResult part, RunPartJob(std::move(batch), plan_.PlanPart(i)));
    parts[i] = KeptPart::Of(std::move(part), scratch_);
    return OkStatus();
  }));

  ASSIGN_OR_RETURN(std::vector<FieldResult> fields,
                   RunFieldJobs(plan_.PlanFields(std::move(parts)), workers_, scratch_));
  Built built = plan_.Assemble(std::move(fields), scratch_, make_record);
  RETURN_IF_ERROR(scratch_.status());
  return built;
}

}  // namespace packseek
