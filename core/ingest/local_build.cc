#include "ingest/local_build.h"

#include <utility>

namespace packseek {

StatusOr<LocalBuild> LocalBuild::Start(const BuildOptions& options, Workers& workers,
                                       Purpose purpose) {
  ASSIGN_OR_RETURN(BuildPlan plan, BuildPlan::For(options));
  Chunker chunker = plan.NewChunker();
  return LocalBuild(std::move(plan), std::move(chunker), workers, purpose);
}

Status LocalBuild::Read(std::string_view bytes) {
  constexpr size_t kChunksAtOnce = 64;
  RETURN_IF_ERROR(chunker_.Read(bytes));
  return chunker_.ready_count() < kChunksAtOnce ? OkStatus() : ParseReadyChunks();
}

Status LocalBuild::ParseReadyChunks() {
  std::vector<Lines> chunks = chunker_.TakeReady();
  std::vector<PartSummary> summaries(chunks.size());
  const size_t first = batches_.size();
  batches_.resize(first + chunks.size());
  RETURN_IF_ERROR(workers_.TryAll("", chunks.size(), [&](size_t i) -> Status {
    ASSIGN_OR_RETURN(batches_[first + i], RunParseJob(plan_.PlanParse(std::move(chunks[i]))));
    summaries[i] = PartSummary::Of(batches_[first + i]);
    return OkStatus();
  }));
  for (const PartSummary& summary : summaries) RETURN_IF_ERROR(plan_.AddPart(summary));
  if (purpose_ == Purpose::kDescribe) batches_.clear();
  return OkStatus();
}

StatusOr<BuildReport> LocalBuild::Describe() {
  RETURN_IF_ERROR(ParseReadyChunks());
  RETURN_IF_ERROR(plan_.PlanParts(chunker_.findings()).status());
  return plan_.Report();
}

StatusOr<Built> LocalBuild::Finish() {
  RETURN_IF_ERROR(ParseReadyChunks());
  ASSIGN_OR_RETURN(const std::vector<PartJob> part_jobs, plan_.PlanParts(chunker_.findings()));
  std::vector<PartResult> parts(part_jobs.size());
  RETURN_IF_ERROR(workers_.TryAll("storing", parts.size(), [&](size_t i) -> Status {
    ASSIGN_OR_RETURN(parts[i], RunPartJob(std::exchange(batches_[i], {}), part_jobs[i]));
    return OkStatus();
  }));

  std::vector<FieldJob> field_jobs = plan_.PlanFields(std::move(parts));
  std::vector<FieldResult> fields(field_jobs.size());
  RETURN_IF_ERROR(workers_.TryAll("indexing", fields.size(), [&](size_t i) -> Status {
    ASSIGN_OR_RETURN(fields[i], RunFieldJob(std::move(field_jobs[i])));
    return OkStatus();
  }));
  return plan_.Assemble(std::move(fields));
}

}  // namespace packseek
