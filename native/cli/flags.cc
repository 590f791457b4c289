#include "cli/flags.h"

#include "os/times.h"
#include "storage/location.h"
#include "types/number.h"

namespace packseek::cli {

void Does(CLI::App& command, Arguments& arguments,
          const std::function<Status(const AccessOptions&)>& run) {
  arguments.access.AddTo(command);
  command.callback([&arguments, run] {
    const StatusOr<AccessOptions> access = arguments.access.Options();
    arguments.outcome = access.ok() ? run(*access) : access.status();
  });
}

void AddCount(CLI::App& command, const std::string& flag, uint64_t& count,
              const std::string& help) {
  const auto parse = [&count, flag](const std::string& text) {
    const std::optional<uint64_t> value = ParseInteger<uint64_t>(text);
    if (!value)
      throw CLI::ValidationError(flag, "expected a whole number from 0 up, found " + text);
    count = *value;
  };
  command.add_option_function<std::string>(flag, parse, help)->type_name("N");
}

void AddSize(CLI::App& command, const std::string& flag, uint64_t& bytes, const std::string& help) {
  command.add_option(flag, bytes, help)
      ->transform(CLI::AsSizeValue(/*kb_is_1000=*/true).description(""))
      ->type_name("SIZE");
}

uint64_t DurationOf(const std::string& flag, const std::string& text) {
  if (const std::optional<uint64_t> duration = ParseDuration(text)) return *duration;
  throw CLI::ValidationError(flag,
                             "expected a duration such as 90s, 10m, 6h or 30d, found " + text);
}

void AddList(CLI::App& command, const std::string& flag, std::vector<std::string>& list,
             const std::string& form, const std::string& help) {
  command.add_option(flag, list, help)->type_name(form)->allow_extra_args(false);
}

void AddPairs(CLI::App& command, const std::string& flag, char separator,
              std::map<std::string, std::string>& pairs, const std::string& form,
              const std::string& help, SplitAt split_at) {
  const auto parse = [=, &pairs](const std::vector<std::string>& texts) {
    for (const std::string& text : texts) {
      const size_t at = split_at == SplitAt::kFirst ? text.find(separator) : text.rfind(separator);
      if (at == std::string::npos)
        throw CLI::ValidationError(flag, Cat("expected ", form, ", found ", text));
      pairs[text.substr(0, at)] = text.substr(at + 1);
    }
  };
  command.add_option_function<std::vector<std::string>>(flag, parse, help)
      ->type_name(form)
      ->allow_extra_args(false);
}

void AddInputFlags(CLI::App& command, BuildArguments& arguments) {
  BuildOptions& options = arguments.options;
  command.add_option("INPUT", arguments.inputs, "Paths, folders, URLs, or - for standard input")
      ->required();
  command.add_option("--format", options.format,
                     "ndjson, json, geojson, csv or lines; by default, as the input shows");
  command.add_option("--encoding", options.encoding,
                     "Such as windows-1251, shift_jis or gbk, for text without a byte-order mark");
  command.add_option("--rows", options.rows,
                     "JSON: the path to the rows, as in data.items; . keeps the whole");
  command.add_option("--decimal", options.decimal, "point or comma, if 1,234 could be either");
  command.add_option("--dates", options.dates, "dmy, mdy or ymd, if 01/02/03 could be any");
  AddList(command, "--null", options.null_markers, "TEXT",
          "Stands for null among numbers, dates or bools, as NA does; may be repeated");
  command.add_option("--header-line", options.header_line, "CSV: the line that names the fields")
      ->check(CLI::PositiveNumber);
  command.add_flag("--no-header", options.no_header, "CSV: the first line is a row too");
  command.add_flag("--skip-bad", options.skip_bad,
                   "Go on after bad lines, and save them beside the output");
  AddList(command, "--text", arguments.text_fields, "FIELD",
          "Split: a field of prose; may be repeated");
  AddPairs(command, "--tokenizer", '=', arguments.options.tokenizers, "FIELD=NAME",
           "Split: a field of prose, and how to split it, as in body=en_stem");
  command.add_option(
      "--schema", arguments.schema_file,
      R"(Split: a file such as {"fields": {"zip": "keyword"}}, or a Quickwit doc mapping)");
}

void AddResourceFlags(CLI::App& command, BuildOptions& options) {
  AddSize(command, "--memory", options.memory, "The most for a build, as in 500MB; 1GB by default");
  command.add_option("--temp-dir", options.temp_dir,
                     "For what does not fit; by default the output's folder");
}

void AddGarbageFlags(CLI::App& command, GarbageOptions& options) {
  AddDuration(command, "--grace", options.grace,
              "How long to keep a version once it is replaced; 24h by default");
  AddCount(command, "--keep", options.kept_versions, "Keep at least that many versions");
}

CLI::Option* AddEtcdFlag(CLI::App& command, std::vector<std::string>& urls,
                         const std::string& help) {
  const auto complaint = [](const std::string& url) {
    return IsHttp(url) ? "" : "expected a URL such as http://10.0.0.1:2379, found " + url;
  };
  return command.add_option("--etcd", urls, help)
      ->type_name("URL,...")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(complaint);
}

}  // namespace packseek::cli
