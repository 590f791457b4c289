#include "packseek/build.h"

#include <filesystem>

#include "codec/hex.h"
#include "ingest/local_build.h"
#include "ingest/repack.h"
#include "inputs.h"
#include "location.h"
#include "output.h"
#include "output_file.h"
#include "pack/encrypted.h"
#include "pack/legacy.h"
#include "pool_workers.h"
#include "secrets.h"
#include "spill_file.h"

namespace packseek {
namespace {

BuildOptions Identified(BuildOptions options) {
  if (options.identity.empty()) options.identity = ToHex(RandomBytes(Identity().size()));
  return options;
}

constexpr uint64_t kLeastMemory = 64'000'000;
// The program itself, and then the piece of input that each thread is working on.
constexpr uint64_t kFixedMemory = 24'000'000;
constexpr uint64_t kMemoryPerThread = 48'000'000;

std::string SpillFolder(const BuildOptions& options, const std::string& output) {
  if (!options.temp_dir.empty()) return options.temp_dir;
  if (!IsRemote(output)) return FolderOf(output);
  std::error_code unusable;
  const std::filesystem::path folder = std::filesystem::temp_directory_path(unusable);
  return unusable ? "." : folder.string();
}

Status CheckResources(const BuildOptions& options) {
  if (options.memory < kLeastMemory) return BadRequest("`memory` must be at least 64MB");
  if (std::error_code ignored;
      !options.temp_dir.empty() && !std::filesystem::is_directory(options.temp_dir, ignored))
    return BadRequest(options.temp_dir, ": this is not a folder");
  return OkStatus();
}

// Encrypts `index` first, if there is a key.
Status Save(Rope& index, const AccessOptions& access, Workers& workers, Scratch& scratch,
            const Progress& progress, Output& file) {
  constexpr uint64_t kBytesAtOnce = 1 << 20;
  if (access.keys) {
    StatusOr<Rope> encrypted = EncryptIndex(index, *access.keys, workers, scratch);
    RETURN_IF_ERROR(scratch.status());
    ASSIGN_OR_RETURN(index, std::move(encrypted));
  }
  for (Range rest = index.all(); !rest.empty();) {
    const std::string bytes = index.Copy(rest.First(kBytesAtOnce));
    RETURN_IF_ERROR(scratch.status());
    RETURN_IF_ERROR(file.Append(bytes));
    rest.begin += bytes.size();
    if (progress) progress("writing", rest.begin, index.size());
  }
  return file.Commit();
}

Status SaveAs(const std::string& output, Rope index, const AccessOptions& access) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Output> file, Output::Create(output, access));
  PoolWorkers workers(Priority::kLow, nullptr);
  return Save(index, access, workers, Scratch::Unbounded(), nullptr, *file);
}

}  // namespace

StatusOr<BuildReport> Build(const std::vector<std::string>& inputs, const std::string& output,
                            const BuildOptions& options, const AccessOptions& access,
                            const Progress& progress) {
  ASSIGN_OR_RETURN(const std::vector<std::string> files, ExpandFolders(inputs));
  for (const std::string& input : files) {
    std::error_code not_both_files;
    if (input != output && !std::filesystem::equivalent(input, output, not_both_files)) continue;
    return BadRequest(output, ": the output would replace an input");
  }
  RETURN_IF_ERROR(CheckResources(options));
  PoolWorkers workers(Priority::kLow, progress, options.memory / kMemoryPerThread);
  SpillFile scratch(options.memory - kFixedMemory, SpillFolder(options, output),
                    access.keys != nullptr);
  ASSIGN_OR_RETURN(LocalBuild build, LocalBuild::Start(Identified(options), workers, scratch));
  ASSIGN_OR_RETURN(const std::unique_ptr<Output> file, Output::Create(output, access));

  RETURN_IF_ERROR(ReadInputs(files, access, build, progress));
  ASSIGN_OR_RETURN(Built built, build.Finish());
  RETURN_IF_ERROR(Save(built.bytes, access, workers, scratch, progress, *file));
  built.report.bytes = built.bytes.size();
  return built.report;
}

StatusOr<BuildReport> DescribeInputs(const std::vector<std::string>& inputs,
                                     const BuildOptions& options, const AccessOptions& access,
                                     const Progress& progress) {
  ASSIGN_OR_RETURN(const std::vector<std::string> files, ExpandFolders(inputs));
  PoolWorkers workers(Priority::kLow, progress);
  ASSIGN_OR_RETURN(LocalBuild build,
                   LocalBuild::Start(Identified(options), workers, Scratch::Unbounded(),
                                     LocalBuild::Purpose::kDescribe));
  RETURN_IF_ERROR(ReadInputs(files, access, build, progress));
  return build.Describe();
}

Status PackTantivyIndex(const std::string& folder, const std::string& output,
                        const AccessOptions& access) {
  const FileReader read = [&](const std::string& name) -> StatusOr<std::string> {
    StatusOr<std::string> bytes = ReadWhole(std::filesystem::path(folder) / name, access);
    return bytes.ok() ? std::move(bytes) : At(name, bytes.status());
  };
  Identity identity{};
  RandomBytes(identity.size()).copy(identity.data(), identity.size());
  StatusOr<Rope> split = BundleTantivyIndex(read, identity);
  RETURN_IF_ERROR(At(folder, split.status()));
  return SaveAs(output, *std::move(split), access);
}

Status ConvertLegacyIndex(const std::vector<std::string>& objects, const std::string& output,
                          const PackField& field, const AccessOptions& access) {
  NamedFiles files;
  for (const std::string& object : objects) {
    StatusOr<std::string> bytes = ReadWhole(object, access);
    RETURN_IF_ERROR(InFile(object, bytes.status()));
    files[std::filesystem::path(DisplayName(object)).filename()] = *std::move(bytes);
  }
  ASSIGN_OR_RETURN(Rope pack, PackLegacyObjects(std::move(files), field.name, field.type));
  return SaveAs(output, std::move(pack), access);
}

}  // namespace packseek
