// Feeds a build from paths, folders, URLs and standard input.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "build/local_build.h"
#include "packseek/build.h"

namespace packseek {

// Such a file is no input of the next build of its folder.
inline constexpr std::string_view kSkippedLinesEnding = ".skipped.ndjson";

StatusOr<std::string> ReadWhole(const std::string& input, const AccessOptions& access);

// A folder stands for the files under it whose names show a format, in order. Hidden ones are left
// out.
StatusOr<std::vector<std::string>> ExpandFolders(const std::vector<std::string>& inputs);

Status ReadInputs(const std::vector<std::string>& inputs, const AccessOptions& access,
                  LocalBuild& build, const Progress& progress);

Status CheckSparesInputs(const std::vector<std::string>& files, const std::string& output);

}  // namespace packseek
