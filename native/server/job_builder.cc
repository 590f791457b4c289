#include "server/job_builder.h"

#include "base/json_object.h"
#include "build/schema/schema_json.h"
#include "library/inputs.h"
#include "os/iconv_code_page.h"
#include "os/output_file.h"
#include "server/errors.h"
#include "server/options.h"
#include "storage/location.h"

namespace packseek::server {
namespace {

Status ReadUpload(const JobRecord& job, const JobStore& store, LocalBuild& build,
                  const Progress& progress) {
  build.StartInput(job.inputs.front(), {.load_code_page = CodePageFromIconv});
  for (uint64_t i = 0; i < job.upload_parts; ++i) {
    progress("reading", i, job.upload_parts);
    ASSIGN_OR_RETURN(const std::string bytes, store.GetPart(job.id, i));
    RETURN_IF_ERROR(build.Read(bytes));
  }
  return build.EndInput();
}

// A job's record holds this, so it has only the start of what was skipped.
std::string JobReportJson(BuildReport report) {
  constexpr size_t kMostShown = 100;
  constexpr size_t kLongestShown = 1000;
  const size_t skipped = report.skipped.size();
  report.skipped.resize(std::min(skipped, kMostShown));
  for (SkippedLine& line : report.skipped) line.text = line.text.substr(0, kLongestShown);
  return ReportAsObject(report)
      .Number("bytes", report.bytes)
      .Number("skippedCount", skipped)
      .Close();
}

}  // namespace

StatusOr<JobBuilder> JobBuilder::For(const Settings& settings) {
  ASSIGN_OR_RETURN(AllowedPrefixes inputs,
                   AllowedPrefixes::Of(settings.allowed_inputs, "--allow-input"));
  ASSIGN_OR_RETURN(AllowedPrefixes outputs,
                   AllowedPrefixes::Of(settings.allowed_outputs, "--allow-output"));
  return JobBuilder(settings, std::move(inputs), std::move(outputs));
}

std::string JobBuilder::PathOf(const JobRecord& job) {
  if (!IsName(job.output)) return "";
  return job.tenant.empty() ? Cat(kFolder, job.output)
                            : Cat(kFolder, "@", job.tenant, "/", job.output);
}

StatusOr<std::string> JobBuilder::Destination(const JobRecord& job) const {
  if (job.output.find('/') == std::string::npos) {
    RETURN_IF_ERROR(CheckName(job.output, "the output"));
    return settings_.store + PathOf(job);
  }
  if (!job.tenant.empty())
    return Refusal(Refused::kForbidden,
                   "a tenant's output is a name in the store, without a slash");
  return outputs_.Admit(job.output);
}

StatusOr<std::vector<std::string>> JobBuilder::AdmitInputs(std::vector<std::string> inputs) const {
  if (inputs.empty()) return BadRequest("there is no input");
  for (std::string& input : inputs) {
    ASSIGN_OR_RETURN(input, inputs_.Admit(input));
  }
  return inputs;
}

AccessOptions JobBuilder::Within(const AllowedPrefixes& prefixes) const {
  AccessOptions access = settings_.access;
  access.check_redirect = [&prefixes](const std::string& url) {
    const Status allowed = prefixes.Admit(url).status();
    return At("a redirect", allowed);
  };
  return access;
}

Status JobBuilder::Check(const JobRecord& job, bool is_upload) const {
  ASSIGN_OR_RETURN(const std::string destination, Destination(job));
  ASSIGN_OR_RETURN(const BuildOptions options, ParseBuildOptions(job.options));
  if (DisplayName(destination).ends_with(".v3") == options.field.empty())
    return BadRequest("a pack needs both the option `field` and an output named *.v3");
  RETURN_IF_ERROR(BuildPlan::For(WithIdentity(options)).status());
  return is_upload ? OkStatus() : AdmitInputs(job.inputs).status();
}

StatusOr<std::string> JobBuilder::Build(const JobRecord& job, const JobStore& store,
                                        BuildResources& resources, const Progress& progress) const {
  ASSIGN_OR_RETURN(const std::string destination, Destination(job));
  ASSIGN_OR_RETURN(const BuildOptions options, ParseBuildOptions(job.options));
  if (!PathOf(job).empty() && !IsRemote(destination))
    RETURN_IF_ERROR(MakeFolder(FolderOf(destination)));
  const Feed feed = [&](LocalBuild& build) -> Status {
    if (job.upload_parts > 0) return ReadUpload(job, store, build, progress);
    // A folder may hold links to elsewhere.
    ASSIGN_OR_RETURN(std::vector<std::string> inputs, AdmitInputs(job.inputs));
    ASSIGN_OR_RETURN(inputs, ExpandFolders(inputs));
    ASSIGN_OR_RETURN(inputs, AdmitInputs(inputs));
    RETURN_IF_ERROR(CheckSparesInputs(inputs, destination));
    return ReadInputs(inputs, Within(inputs_), build, progress);
  };
  ASSIGN_OR_RETURN(BuildReport report,
                   BuildWith(resources, feed, destination, options,
                             PathOf(job).empty() ? Within(outputs_) : settings_.access, progress));
  if (!IsRemote(destination)) RETURN_IF_ERROR(SaveNames(FolderOf(destination)));
  return JobReportJson(std::move(report));
}

}  // namespace packseek::server
