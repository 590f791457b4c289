#include <iostream>

#include "cli/commands.h"
#include "cli/schema_file.h"
#include "cli/terminal.h"
#include "location.h"
#include "packseek/build.h"

namespace packseek::cli {
namespace {

StatusOr<BuildOptions> ReadOptions(const BuildArguments& arguments) {
  BuildOptions options = arguments.options;
  if (DisplayName(arguments.output).ends_with(".v3") == options.field.empty()) {
    return BadRequest(options.field.empty() ? "a .v3 pack indexes one field: name it with --field"
                                            : "--field builds a pack: name the output *.v3");
  }
  for (const std::string& name : arguments.text_fields) options.field_types[name] = "text";
  if (!arguments.schema_file.empty())
    RETURN_IF_ERROR(ReadSchemaFile(arguments.schema_file, options));
  return options;
}

}  // namespace

Status BuildCommand(const BuildArguments& arguments, const AccessOptions& access) {
  ASSIGN_OR_RETURN(const BuildOptions options, ReadOptions(arguments));
  ProgressBar bar;
  ASSIGN_OR_RETURN(const BuildReport report,
                   Build(arguments.inputs, arguments.output, options, access, bar.callback()));
  bar.Erase();
  std::vector<std::vector<std::string>> schema;
  for (const FieldInfo& field : report.fields)
    schema.push_back({"", field.name, field.type, report.index + field.tokenizer, field.index});
  std::cerr << Printable(DisplayName(arguments.output)) << ": " << Counted(report.rows, "row")
            << ", " << ByteSize(report.bytes) << '\n'
            << FormatTable(schema);
  return OkStatus();
}

}  // namespace packseek::cli
