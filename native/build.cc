#include "packseek/build.h"

#include <unistd.h>

#include <filesystem>

#include "codec/hex.h"
#include "http/http_source.h"
#include "ingest/local_build.h"
#include "ingest/repack.h"
#include "location.h"
#include "output.h"
#include "pack/encrypted.h"
#include "pack/legacy.h"
#include "pool_workers.h"
#include "secrets.h"

namespace packseek {
namespace {

constexpr std::string_view kStandardInput = "-";

Status ReadInput(const std::string& input, const AccessOptions& access, const Sink& sink) {
  if (input == kStandardInput) return ReadStream(STDIN_FILENO, UINT64_MAX, sink);
  if (IsRemote(input)) {
    ASSIGN_OR_RETURN(const std::unique_ptr<Remote> remote, Remote::Open(input, access));
    return Download(*remote, sink);
  }
  RETURN_IF_ERROR(CheckIsPath(input));
  ASSIGN_OR_RETURN(const Descriptor file, Descriptor::OpenForReading(input));
  return ReadStream(file.get(), UINT64_MAX, sink);
}

StatusOr<std::string> ReadWhole(const std::string& input, const AccessOptions& access) {
  std::string bytes;
  RETURN_IF_ERROR(ReadInput(input, access, [&](std::string_view more) {
    bytes += more;
    return OkStatus();
  }));
  return bytes;
}

// 0 unless all are plain files.
uint64_t TotalSize(const std::vector<std::string>& inputs) {
  uint64_t total = 0;
  for (const std::string& input : inputs) {
    std::error_code error;
    total += std::filesystem::file_size(input, error);
    if (error) return 0;
  }
  return total;
}

Status ReadInputs(const std::vector<std::string>& inputs, const AccessOptions& access,
                  LocalBuild& build, const Progress& progress) {
  const uint64_t total = TotalSize(inputs);
  uint64_t done = 0;
  for (const std::string& input : inputs) {
    const std::string name = input == kStandardInput ? "standard input" : DisplayName(input);
    build.StartInput(name);
    Status parsed;  // It names its own place.
    const Status read = ReadInput(input, access, [&](std::string_view bytes) {
      if (progress) progress("reading", done += bytes.size(), total);
      return parsed = build.Read(bytes);
    });
    RETURN_IF_ERROR(parsed);
    RETURN_IF_ERROR(InFile(name, read));
    RETURN_IF_ERROR(build.EndInput());
  }
  return OkStatus();
}

// Encrypts `index` first, if there is a key.
Status Save(Rope& index, const AccessOptions& access, Workers& workers, const Progress& progress,
            Output& file) {
  if (access.keys) {
    ASSIGN_OR_RETURN(index, EncryptIndex(index, *access.keys, workers));
  }
  for (const Extent& piece : index.pieces()) {
    RETURN_IF_ERROR(file.Append(piece.bytes.view()));
    if (progress) progress("writing", piece.range().end, index.size());
  }
  return file.Commit();
}

Status SaveAs(const std::string& output, Rope index, const AccessOptions& access) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Output> file, Output::Create(output, access));
  PoolWorkers workers(Priority::kLow, nullptr);
  return Save(index, access, workers, nullptr, *file);
}

}  // namespace

StatusOr<BuildReport> Build(const std::vector<std::string>& inputs, const std::string& output,
                            const BuildOptions& options, const AccessOptions& access,
                            const Progress& progress) {
  if (inputs.empty()) return BadRequest("there is no input");
  for (const std::string& input : inputs) {
    std::error_code not_both_files;
    if (input != output && !std::filesystem::equivalent(input, output, not_both_files)) continue;
    return BadRequest(output, ": the output would replace an input");
  }
  BuildOptions identified = options;
  if (identified.identity.empty()) identified.identity = ToHex(RandomBytes(Identity().size()));
  PoolWorkers workers(Priority::kLow, progress);
  ASSIGN_OR_RETURN(LocalBuild build, LocalBuild::Start(identified, workers));
  ASSIGN_OR_RETURN(const std::unique_ptr<Output> file, Output::Create(output, access));

  RETURN_IF_ERROR(ReadInputs(inputs, access, build, progress));
  ASSIGN_OR_RETURN(Built built, build.Finish());
  RETURN_IF_ERROR(Save(built.bytes, access, workers, progress, *file));
  built.report.bytes = built.bytes.size();
  return built.report;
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
