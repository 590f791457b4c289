// Building a split or a pack from JSON or CSV, on all cores.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "packseek/access.h"
#include "packseek/build_options.h"

namespace packseek {

// Told how far a stage has come; `total` is 0 if it is not known. Calls come from any thread, but
// one at a time.
using Progress = std::function<void(std::string_view stage, uint64_t done, uint64_t total)>;

// Each of `inputs` is a location, a folder, or "-" for standard input. The file at the location
// `output` appears whole or not at all; if the build fails, an older one stays.
absl::StatusOr<BuildReport> Build(const std::vector<std::string>& inputs, const std::string& output,
                                  const BuildOptions& options = {},
                                  const AccessOptions& access = {},
                                  const Progress& progress = nullptr);

// Reads the inputs as Build would, in little memory, and reports all but the size.
absl::StatusOr<BuildReport> DescribeInputs(const std::vector<std::string>& inputs,
                                           const BuildOptions& options = {},
                                           const AccessOptions& access = {},
                                           const Progress& progress = nullptr);

// Makes a pack of a sort, bitmap or marisa index that Milvus wrote before it had packs. `objects`
// are the locations of all its files. What `field` says is recorded.
absl::Status ConvertLegacyIndex(const std::vector<std::string>& objects, const std::string& output,
                                const PackField& field = {}, const AccessOptions& access = {});

// Bundles the Tantivy index in `folder`, unchanged, into a split.
absl::Status PackTantivyIndex(const std::string& folder, const std::string& output,
                              const AccessOptions& access = {});

}  // namespace packseek
