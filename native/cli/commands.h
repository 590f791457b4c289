// One function for each command. Results go to standard output, remarks to standard error.
#pragma once

#include <string>
#include <vector>

#include "base/status.h"
#include "packseek/access.h"
#include "packseek/build_options.h"
#include "packseek/search.h"

namespace packseek::cli {

struct BuildArguments {
  std::vector<std::string> inputs;
  std::string output;
  std::vector<std::string> text_fields;
  std::string schema_file;
  BuildOptions options;
};

struct SearchArguments {
  std::vector<std::string> targets;      // Several are packs, side by side.
  std::vector<std::string> pack_fields;  // Each is NAME or NAME:TYPE.
  SearchRequest request;
  std::string roaring_file;
};

// With what the schema file and --text say.
StatusOr<BuildOptions> ReadBuildOptions(const BuildArguments& arguments);
// Of what was built at `location`. Skipped lines go to a file whose name begins with `stem`.
Status PrintReport(const BuildReport& report, const std::string& location, const std::string& stem);

Status BuildCommand(const BuildArguments& arguments, const AccessOptions& access);
Status SchemaCommand(const BuildArguments& arguments, const AccessOptions& access);
Status SearchCommand(const SearchArguments& arguments, bool as_json, const AccessOptions& access);
Status InspectCommand(const std::string& target, bool as_json, const AccessOptions& access);
Status RecordCommand(const std::string& split, const std::string& index_uid,
                     const AccessOptions& access);
Status VerifyCommand(const std::string& target, const std::string& type,
                     const AccessOptions& access);
Status ExtractCommand(const std::string& target, std::vector<std::string> entries,
                      const std::string& folder, const AccessOptions& access);
Status PackCommand(const std::vector<std::string>& files, const std::string& output,
                   const AccessOptions& access);
Status ConvertCommand(const std::vector<std::string>& objects, const std::string& output,
                      const PackField& field, const AccessOptions& access);
Status DoctorCommand(const std::string& url, std::string origin, const AccessOptions& access);
// Without a path, prints the key.
Status KeygenCommand(const std::string& path);

}  // namespace packseek::cli
