#include "build/local_build.h"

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
  const size_t chunks_at_once =
      std::clamp<uint64_t>(scratch_.memory() >> 25, 1, 2 * workers_.count());
  for (; !bytes.empty(); bytes.remove_prefix(std::min(kBytesAtOnce, bytes.size()))) {
    RETURN_IF_ERROR(chunker_.Read(bytes.substr(0, kBytesAtOnce)));
    if (chunker_.ready_count() >= chunks_at_once) RETURN_IF_ERROR(ParseReadyChunks());
  }
  return scratch_.status();
}

Status LocalBuild::ParseReadyChunks() {
  const std::unique_ptr<Parsing> earlier = std::exchange(parsing_, std::make_unique<Parsing>());
  for (Lines& lines : chunker_.TakeReady())
    parsing_->chunks.emplace_back().job = plan_.PlanParse(std::move(lines));
  const bool keeps_rows = purpose_ != Purpose::kDescribe;
  const auto parse = [chunks = parsing_->chunks.data(), &scratch = scratch_, keeps_rows](size_t i) {
    StatusOr<RowBatch> batch = RunParseJob(std::move(chunks[i].job));
    if (!batch.ok()) {
      chunks[i].summary = batch.status();
      return;
    }
    chunks[i].summary = ChunkShape::Of(*batch);
    if (keeps_rows) chunks[i].batch = Stashed(*std::move(batch), scratch);
  };
  parsing_->running = workers_.Start(parsing_->chunks.size(), parse);
  if (!earlier) return OkStatus();

  earlier->running = nullptr;
  for (Parsing::Chunk& chunk : earlier->chunks) {
    RETURN_IF_ERROR(chunk.summary.status());
    RETURN_IF_ERROR(plan_.AddPart(*chunk.summary));
    if (keeps_rows) batches_.push_back(std::move(chunk.batch));
  }
  return scratch_.status();
}

Status LocalBuild::FinishParsing() {
  RETURN_IF_ERROR(ParseReadyChunks());
  return ParseReadyChunks();
}

StatusOr<BuildReport> LocalBuild::Describe() {
  RETURN_IF_ERROR(FinishParsing());
  RETURN_IF_ERROR(plan_.SettleSchema(chunker_.findings()));
  return plan_.Report();
}

StatusOr<Built> LocalBuild::Finish(const RecordMaker& make_record) {
  RETURN_IF_ERROR(FinishParsing());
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
