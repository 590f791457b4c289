#include "library/inputs.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "os/iconv_code_page.h"
#include "storage/http/http_source.h"
#include "storage/location.h"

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

Status ListFolder(const std::string& folder, std::vector<std::string>& files) {
  namespace fs = std::filesystem;
  std::vector<std::string> found;
  bool has_parquet = false;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (name.starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (!FormatOfName(name).empty() && !name.ends_with(kSkippedLinesEnding) &&
               !entry->is_directory(error)) {
      found.push_back(entry->path());
    } else {
      has_parquet |= name.ends_with(".parquet");
    }
  }
  if (error) return BadInput(folder, ": ", error.message());
  if (found.empty() && has_parquet)
    return BadInput(folder, ": its files are Parquet; build from them with `npx packseek build`");
  if (found.empty())
    return BadInput(folder, ": no file in it is named as JSON, NDJSON, GeoJSON, CSV, TSV or a log");
  // Beside tables, a log is more likely that of the program which wrote them.
  const auto is_log = [](const std::string& path) { return FormatOfName(path) == "lines"; };
  if (!std::all_of(found.begin(), found.end(), is_log)) std::erase_if(found, is_log);
  std::sort(found.begin(), found.end());
  files.insert(files.end(), found.begin(), found.end());
  return OkStatus();
}

}  // namespace

StatusOr<std::string> ReadWhole(const std::string& input, const AccessOptions& access) {
  std::string bytes;
  RETURN_IF_ERROR(ReadInput(input, access, [&](std::string_view more) {
    bytes += more;
    return OkStatus();
  }));
  return bytes;
}

StatusOr<std::vector<std::string>> ExpandFolders(const std::vector<std::string>& inputs) {
  if (inputs.empty()) return BadRequest("there is no input");
  std::vector<std::string> files;
  for (const std::string& input : inputs) {
    if (std::error_code no_folder;
        input != kStandardInput && std::filesystem::is_directory(input, no_folder)) {
      RETURN_IF_ERROR(ListFolder(input, files));
    } else {
      files.push_back(input);
    }
  }
  return files;
}

Status ReadInputs(const std::vector<std::string>& inputs, const AccessOptions& access,
                  LocalBuild& build, const Progress& progress) {
  const uint64_t total = TotalSize(inputs);
  uint64_t done = 0;
  for (const std::string& input : inputs) {
    const std::string name = input == kStandardInput ? "standard input" : DisplayName(input);
    build.StartInput(name,
                     {.load_code_page = CodePageFromIconv, .is_one_of_many = inputs.size() > 1});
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

Status CheckSparesInputs(const std::vector<std::string>& files, const std::string& output) {
  for (const std::string& input : files) {
    std::error_code not_both_files;
    if (input != output && !std::filesystem::equivalent(input, output, not_both_files)) continue;
    return BadRequest(output, ": the output would replace an input");
  }
  return OkStatus();
}

}  // namespace packseek
