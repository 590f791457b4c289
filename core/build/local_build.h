#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/workers.h"
#include "build/build_plan.h"
#include "build/input/chunker.h"

namespace packseek {

// Runs all of a build's jobs in this process, within the memory of a Scratch.
class LocalBuild {
 public:
  // To only describe the input, it need not keep the rows.
  enum class Purpose { kBuild, kFragment, kDescribe };

  static StatusOr<LocalBuild> Start(const BuildOptions& options, Workers& workers,
                                    Scratch& scratch = Scratch::Unbounded(),
                                    Purpose purpose = Purpose::kBuild);

  // Call it before Finish.
  void Hint(FragmentHints hints) { plan_.Hint(std::move(hints)); }

  // As in Chunker.
  void StartInput(std::string name, const InputHost& host = {}) {
    chunker_.StartInput(std::move(name), host);
  }
  Status Read(std::string_view bytes);
  Status EndInput() { return chunker_.EndInput(); }

  // Call the one that suits the purpose.
  StatusOr<Built> Finish(const RecordMaker& make_record = nullptr);
  StatusOr<BuildReport> Describe();

 private:
  LocalBuild(BuildPlan plan, Chunker chunker, Workers& workers, Scratch& scratch, Purpose purpose)
      : plan_(std::move(plan)),
        chunker_(std::move(chunker)),
        workers_(workers),
        scratch_(scratch),
        purpose_(purpose) {}

  // Chunks that are being parsed while the next are read.
  struct Parsing {
    struct Chunk {
      ParseJob job;
      StatusOr<ChunkShape> summary;
      Stashed<RowBatch> batch;
    };

    std::vector<Chunk> chunks;
    std::shared_ptr<void> running;
  };

  // Starts on them, and waits for those before.
  Status ParseReadyChunks();
  Status FinishParsing();

  BuildPlan plan_;
  Chunker chunker_;
  Workers& workers_;
  Scratch& scratch_;
  Purpose purpose_;
  std::vector<Stashed<RowBatch>> batches_;
  std::unique_ptr<Parsing> parsing_;
};

// Gives a build its inputs.
using Feed = std::function<Status(LocalBuild&)>;

}  // namespace packseek
