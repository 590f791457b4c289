#include <algorithm>
#include <clocale>
#include <csignal>
#include <iostream>

#include <CLI/CLI.hpp>

#include "cli/flags.h"
#include "cli/terminal.h"
#include "os/interrupt.h"
#include "storage/location.h"

namespace packseek::cli {
namespace {

constexpr int kFailure = TraitsOf(ErrorKind::kOther).exit_code;
constexpr int kWrongCall = TraitsOf(ErrorKind::kBadRequest).exit_code;

void AddTarget(CLI::App& command, std::string& target) {
  command
      .add_option(
          "TARGET", target,
          "A split, a pack, a collection or a metastore.json: a path, or an http(s), s3 or gs URL")
      ->required();
}

void AddTimeFieldFlag(CLI::App& command, BuildOptions& options) {
  command
      .add_option("--time-field", options.time_field,
                  "Split: a field of dates, which may be times since 1970")
      ->type_name("FIELD");
}

void AddSchema(CLI::App& app, Arguments& all) {
  CLI::App& command =
      *app.add_subcommand("schema", "Print the schema that a build would infer, for editing");
  AddInputFlags(command, all.build);
  AddTimeFieldFlag(command, all.build.options);
  Does(command, all, [&](const AccessOptions& access) { return SchemaCommand(all.build, access); });
}

void AddBuild(CLI::App& app, Arguments& all) {
  BuildArguments& arguments = all.build;
  CLI::App& command = *app.add_subcommand("build", "Index JSON or CSV into a split or a pack");
  command
      .add_option("-o,--output", arguments.output,
                  "The file to write: a pack if *.v3, else a split")
      ->required();
  AddInputFlags(command, arguments);
  AddTimeFieldFlag(command, arguments.options);
  AddResourceFlags(command, arguments.options);
  command.add_option("--field", arguments.options.field,
                     R"(Pack: the field to index, or a path into JSON such as a["b"])");
  command.add_option(
      "--index", arguments.options.index,
      "Pack: sort, bitmap, marisa, inverted, hybrid, ngram[:MIN-MAX], text[:TOKENIZER] or rtree");
  command.add_option(
      "--type", arguments.options.type,
      "Pack: bool, int8 to int64, float, double, timestamptz, string, json or geometry");
  command.add_option("--quickwit", arguments.options.quickwit,
                     "Split: 0.9 for a Quickwit that will merge it; 0.8 by default");
  command.add_option("--identity", arguments.options.identity,
                     "32 hexadecimal digits, to repeat a build byte for byte");
  Does(command, all, [&](const AccessOptions& access) { return BuildCommand(arguments, access); });
}

void AddSearch(CLI::App& app, Arguments& arguments) {
  CLI::App& command =
      *app.add_subcommand("search", "Search a split, a pack, a collection or a Quickwit index");
  SearchArguments& search = arguments.search;
  AddTarget(command, arguments.target);
  AddSearchFlags(command, search.request);
  command
      .add_option("--roaring", search.roaring_file,
                  "Save the rows of all matches as a Roaring bitmap")
      ->type_name("FILE");
  AddList(command, "--with", search.targets, "PACK",
          "Another pack of the same segment, to filter together with TARGET");
  AddList(command, "--field", search.pack_fields, "NAME[:TYPE]",
          "For each pack in turn, if they do not record it");
  arguments.access.AddVersionTo(command);
  command.add_flag("--json", arguments.as_json,
                   "Print the count, the hits and the reads as one object");
  Does(command, arguments, [&](const AccessOptions& access) {
    arguments.search.targets.insert(arguments.search.targets.begin(), arguments.target);
    return SearchCommand(arguments.search, arguments.as_json, access);
  });
}

void AddFileCommands(CLI::App& app, Arguments& arguments) {
  CLI::App& inspect = *app.add_subcommand("inspect", "List an index's fields and entries");
  AddTarget(inspect, arguments.target);
  arguments.access.AddVersionTo(inspect);
  inspect.add_flag("--json", arguments.as_json, "Print JSON, as in a pipe");
  CLI::Option* record = inspect.add_flag("--record", arguments.as_record,
                                         "Print a split's record for a Quickwit metastore.json");
  inspect.add_option("--index-uid", arguments.index_uid, "The record's index")->needs(record);
  Does(inspect, arguments, [&](const AccessOptions& access) {
    if (arguments.as_record) return RecordCommand(arguments.target, arguments.index_uid, access);
    return InspectCommand(arguments.target, arguments.as_json, access);
  });

  CLI::App& verify =
      *app.add_subcommand("verify", "Read a whole index, and check its checksums and its packs");
  AddTarget(verify, arguments.target);
  verify.add_option("--type", arguments.field.type,
                    "The value type of a pack that does not record it");
  Does(verify, arguments, [&](const AccessOptions& access) {
    if (LookOf(arguments.target) == LooksLike::kCollection)
      return RunOnCollection(VerifyCollectionCommand, {arguments.target}, access);
    return VerifyCommand(arguments.target, arguments.field.type, access);
  });

  CLI::App& extract = *app.add_subcommand("extract", "Copy an index's entries into a folder");
  AddTarget(extract, arguments.target);
  extract.add_option("ENTRY", arguments.names, "The entries to copy; all by default");
  extract.add_option("-o,--output", arguments.output, "The folder")->required();
  Does(extract, arguments, [&](const AccessOptions& access) {
    return ExtractCommand(arguments.target, arguments.names, arguments.output, access);
  });

  CLI::App& pack =
      *app.add_subcommand("pack", "Put files into a V3 pack, or a Tantivy index into a split");
  pack.add_option("FILE", arguments.names,
                  "For a pack, files; __meta__ becomes its meta entry. For a split, a folder")
      ->required();
  pack.add_option("-o,--output", arguments.output,
                  "The file to write: a split if *.split, else a pack")
      ->required();
  Does(pack, arguments, [&](const AccessOptions& access) {
    return PackCommand(arguments.names, arguments.output, access);
  });
}

void AddConvert(CLI::App& app, Arguments& arguments) {
  CLI::App& command =
      *app.add_subcommand("convert", "Make a pack of an index in Milvus's older layout");
  command.add_option("OBJECT", arguments.names, "Its folder, or all its files as paths or URLs")
      ->required();
  command.add_option("-o,--output", arguments.output, "The pack to write")->required();
  command.add_option("--field", arguments.field.name, "The name to record");
  command.add_option("--type", arguments.field.type, "The value type to record");
  Does(command, arguments, [&](const AccessOptions& access) {
    return ConvertCommand(arguments.names, arguments.output, arguments.field, access);
  });
}

void AddTools(CLI::App& app, Arguments& arguments) {
  CLI::App& doctor =
      *app.add_subcommand("doctor", "Check that a host suits searching from a browser");
  doctor.add_option("URL", arguments.target, "A file on that host")->required();
  doctor.add_option("--origin", arguments.origin,
                    "The origin of the page, if the host allows only some");
  Does(doctor, arguments, [&](const AccessOptions& access) {
    return DoctorCommand(arguments.target, arguments.origin, access);
  });

  CLI::App& keygen = *app.add_subcommand("keygen", "Make a key for --key-file");
  keygen.add_option("-o,--output", arguments.output,
                    "A new file that only you can read; by default, print it");
  keygen.callback([&] { arguments.outcome = KeygenCommand(arguments.output); });
}

// The first signal lets an open upload be aborted. Otherwise a signal ends the process as usual.
void OnSignal(int number) {
  if (Interrupt()) return;
  std::signal(number, SIG_DFL);
  std::raise(number);
}

// A search for `-word` looks like an option. This moves it behind a `--`.
void ProtectNegation(const CLI::App& search, std::vector<std::string>& words) {
  const auto is_switch = [&](const std::string& word) {
    const CLI::Option* const flag = search.get_option_no_throw(word);
    return flag != nullptr && flag->get_items_expected_max() == 0;
  };
  if (words.empty() || words[0] != "search" || std::count(words.begin(), words.end(), "--") > 0)
    return;
  for (auto word = words.begin() + 2; word < words.end(); ++word) {
    const bool is_value = word[-1].starts_with("--") && !is_switch(word[-1]) &&
                          word[-1].find('=') == std::string::npos;
    if (is_value || word->size() < 3 || !word->starts_with('-') || word->starts_with("--"))
      continue;
    std::rotate(word, word + 1, words.end());
    words.insert(words.end() - 1, "--");
    return;
  }
}

int Fail(std::string_view message, int exit_code) {
  std::cerr << "packseek: " << Printable(message) << '\n';
  return exit_code;
}

int Run(std::vector<std::string> words) {
  CLI::App app("Builds and searches Quickwit splits and Milvus V3 packs, on disk or at a URL.",
               "packseek");
  app.set_version_flag("--version", PACKSEEK_VERSION);
  app.require_subcommand(0, 1);
  Arguments arguments;
  const Status& status = arguments.outcome;
  AddBuild(app, arguments);
  AddSchema(app, arguments);
  AddSearch(app, arguments);
  AddCollectionCommands(app, arguments);
  AddServe(app, arguments);
  AddFileCommands(app, arguments);
  AddConvert(app, arguments);
  AddTools(app, arguments);

  ProtectNegation(*app.get_subcommand("search"), words);
  std::reverse(words.begin(), words.end());  // CLI11 takes them from the back.
  try {
    app.parse(words);
  } catch (const CLI::Success& request_for_help) {
    return app.exit(request_for_help);
  } catch (const CLI::ParseError& error) {
    return Fail(Cat(error.what(), "; see --help"), kWrongCall);
  }
  if (app.get_subcommands().empty()) {
    std::cerr << app.help();
    return kWrongCall;
  }
  if (!status.ok()) return Fail(std::string(status.message()), TraitsOf(status).exit_code);
  return std::cout.flush() ? 0 : Fail("standard output cannot be written", kFailure);
}

}  // namespace
}  // namespace packseek::cli

int main(int argc, char** argv) {
  std::setlocale(LC_CTYPE, "C.UTF-8");  // For the widths of characters in tables.
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, packseek::cli::OnSignal);
  try {
    return packseek::cli::Run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    return packseek::cli::Fail(error.what(), packseek::cli::kFailure);
  }
}
