#include "packseek/build.h"

#include <filesystem>

#include "base/codec/hex.h"
#include "build/local_build.h"
#include "build/split/repack.h"
#include "format/milvus/container/encrypted.h"
#include "format/milvus/container/legacy.h"
#include "library/build_resources.h"
#include "library/inputs.h"
#include "os/output_file.h"
#include "os/pool_workers.h"
#include "os/secrets.h"
#include "storage/location.h"
#include "storage/output.h"

namespace packseek {
namespace {

// Encrypts `index` first, if there is a key.
Status Save(Rope& index, const AccessOptions& access, Workers& workers, Scratch& scratch,
            const Progress& progress, Output& file) {
  if (access.keys) {
    StatusOr<Rope> encrypted = EncryptIndex(index, *access.keys, workers, scratch);
    RETURN_IF_ERROR(scratch.status());
    ASSIGN_OR_RETURN(index, std::move(encrypted));
  }
  return file.Save(index, scratch, progress);
}

Status SaveAs(const std::string& output, Rope index, const AccessOptions& access) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Output> file, Output::Create(output, access));
  PoolWorkers workers(Priority::kLow, nullptr);
  return Save(index, access, workers, Scratch::Unbounded(), nullptr, *file);
}

}  // namespace

BuildOptions WithIdentity(BuildOptions options) {
  if (options.identity.empty()) options.identity = ToHex(RandomBytes(Identity().size()));
  return options;
}

StatusOr<BuildReport> Build(const std::vector<std::string>& inputs, const std::string& output,
                            const BuildOptions& options, const AccessOptions& access,
                            const Progress& progress) {
  ASSIGN_OR_RETURN(const std::vector<std::string> files, ExpandFolders(inputs));
  RETURN_IF_ERROR(CheckSparesInputs(files, output));
  RETURN_IF_ERROR(BuildResources::Check(options));
  BuildResources resources(options, output, access, progress);
  const Feed feed = [&](LocalBuild& build) { return ReadInputs(files, access, build, progress); };
  return BuildWith(resources, feed, output, options, access, progress);
}

StatusOr<BuildReport> BuildWith(BuildResources& resources, const Feed& feed,
                                const std::string& output, const BuildOptions& options,
                                const AccessOptions& access, const Progress& progress) {
  ASSIGN_OR_RETURN(LocalBuild build,
                   LocalBuild::Start(WithIdentity(options), resources.workers, resources.scratch));
  ASSIGN_OR_RETURN(const std::unique_ptr<Output> file, Output::Create(output, access));
  RETURN_IF_ERROR(feed(build));
  ASSIGN_OR_RETURN(Built built, build.Finish());
  RETURN_IF_ERROR(Save(built.bytes, access, resources.workers, resources.scratch, progress, *file));
  built.report.bytes = built.bytes.size();
  return built.report;
}

StatusOr<BuildReport> DescribeInputs(const std::vector<std::string>& inputs,
                                     const BuildOptions& options, const AccessOptions& access,
                                     const Progress& progress) {
  ASSIGN_OR_RETURN(const std::vector<std::string> files, ExpandFolders(inputs));
  PoolWorkers workers(Priority::kLow, progress);
  ASSIGN_OR_RETURN(LocalBuild build,
                   LocalBuild::Start(WithIdentity(options), workers, Scratch::Unbounded(),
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
