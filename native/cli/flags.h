// The flags that several commands share.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include <CLI/CLI.hpp>

#include "cli/access_flags.h"
#include "cli/collection_commands.h"
#include "cli/commands.h"
#include "server/settings.h"

namespace packseek::cli {

struct Arguments {
  BuildArguments build;
  SearchArguments search;
  CollectionArguments collection;
  server::Settings server;
  PackField field;
  std::string target;
  std::vector<std::string> names;
  std::string output;
  std::string origin;
  std::string index_uid;
  bool as_json = false;
  bool as_record = false;
  AccessFlags access;
  Status outcome;
};

// Makes `run` what `command` does, with the flags that reach files.
void Does(CLI::App& command, Arguments& arguments,
          const std::function<Status(const AccessOptions&)>& run);

void AddCount(CLI::App& command, const std::string& flag, uint64_t& count, const std::string& help);
void AddSize(CLI::App& command, const std::string& flag, uint64_t& bytes, const std::string& help);
// In milliseconds.
uint64_t DurationOf(const std::string& flag, const std::string& text);
template <typename Number>
void AddDuration(CLI::App& command, const std::string& flag, Number& duration,
                 const std::string& help) {
  const auto parse = [flag, &duration](const std::string& text) {
    duration = DurationOf(flag, text);
  };
  command.add_option_function<std::string>(flag, parse, help)->type_name("DURATION");
}
// One value each time, so that it does not take the text for a second.
void AddList(CLI::App& command, const std::string& flag, std::vector<std::string>& list,
             const std::string& form, const std::string& help);
enum class SplitAt { kFirst, kLast };
void AddPairs(CLI::App& command, const std::string& flag, char separator,
              std::map<std::string, std::string>& pairs, const std::string& form,
              const std::string& help, SplitAt split_at = SplitAt::kLast);

void AddInputFlags(CLI::App& command, BuildArguments& arguments);
void AddResourceFlags(CLI::App& command, BuildOptions& options);
void AddGarbageFlags(CLI::App& command, GarbageOptions& options);
CLI::Option* AddEtcdFlag(CLI::App& command, std::vector<std::string>& urls,
                         const std::string& help);

// The operand TEXT, and a flag for each other option of a search. `request` must have its defaults.
void AddSearchFlags(CLI::App& command, SearchRequest& request);
// Those of them that other commands have too.
void AddParameterFlags(CLI::App& command, Parameters& params);
void AddSelectFlags(CLI::App& command, std::string& selector);

void AddCollectionCommands(CLI::App& app, Arguments& arguments);
void AddServe(CLI::App& app, Arguments& arguments);

}  // namespace packseek::cli
