#include <filesystem>
#include <iostream>

#include "build/schema/schema_json.h"
#include "cli/commands.h"
#include "cli/schema_file.h"
#include "cli/terminal.h"
#include "library/inputs.h"
#include "packseek/build.h"
#include "storage/location.h"
#include "storage/output.h"

namespace packseek::cli {
namespace {

void PrintNotes(const BuildReport& report) {
  for (const std::string& note : report.notes) std::cerr << "note: " << Printable(note) << '\n';
}

Status SaveSkipped(const std::vector<SkippedLine>& lines, const std::string& path) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Output> file, Output::Create(path, {}));
  for (const SkippedLine& line : lines) RETURN_IF_ERROR(file->Append(ToJson(line) + "\n"));
  RETURN_IF_ERROR(file->Commit());
  std::cerr << Printable(path) << ": " << Counted(lines.size(), "skipped line") << '\n';
  return OkStatus();
}

}  // namespace

StatusOr<BuildOptions> ReadBuildOptions(const BuildArguments& arguments) {
  BuildOptions options = arguments.options;
  for (const std::string& name : arguments.text_fields) options.field_types[name] = "text";
  if (!arguments.schema_file.empty())
    RETURN_IF_ERROR(ReadSchemaFile(arguments.schema_file, options));
  return options;
}

Status PrintReport(const BuildReport& report, const std::string& location,
                   const std::string& stem) {
  std::vector<std::vector<std::string>> schema;
  schema.reserve(report.fields.size());
  for (const FieldInfo& field : report.fields)
    schema.push_back({"", field.name, field.type, report.index + field.tokenizer, field.index});
  std::cerr << Printable(DisplayName(location)) << ": " << Counted(report.rows, "row") << ", "
            << ByteSize(report.bytes) << '\n'
            << FormatTable(schema);
  PrintNotes(report);
  return report.skipped.empty() ? OkStatus()
                                : SaveSkipped(report.skipped, Cat(stem, kSkippedLinesEnding));
}

Status SchemaCommand(const BuildArguments& arguments, const AccessOptions& access) {
  ASSIGN_OR_RETURN(const BuildOptions options, ReadBuildOptions(arguments));
  ProgressBar bar;
  ASSIGN_OR_RETURN(const BuildReport report,
                   DescribeInputs(arguments.inputs, options, access, bar.callback()));
  bar.Erase();
  PrintNotes(report);
  if (!report.skipped.empty()) std::cerr << Counted(report.skipped.size(), "skipped line") << '\n';
  std::cout << WriteSchema(report.fields) << '\n';
  return OkStatus();
}

Status BuildCommand(const BuildArguments& arguments, const AccessOptions& access) {
  const bool has_field = !arguments.options.field.empty();
  if (DisplayName(arguments.output).ends_with(".v3") != has_field) {
    return BadRequest(has_field ? "--field builds a pack: name the output *.v3"
                                : "a .v3 pack indexes one field: name it with --field");
  }
  ASSIGN_OR_RETURN(const BuildOptions options, ReadBuildOptions(arguments));
  ProgressBar bar;
  ASSIGN_OR_RETURN(const BuildReport report,
                   Build(arguments.inputs, arguments.output, options, access, bar.callback()));
  bar.Erase();
  const std::string& output = arguments.output;
  return PrintReport(
      report, output,
      IsRemote(output) ? std::filesystem::path(DisplayName(output)).filename().string() : output);
}

}  // namespace packseek::cli
