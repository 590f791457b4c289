// Options in JSON, under the names that the JavaScript package gives them.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "base/json.h"
#include "base/status.h"
#include "packseek/build_options.h"
#include "packseek/search.h"

namespace packseek::server {

// Reads the members of a JSON object as options. Each Read leaves its variable alone if the option
// is absent or null. A misspelled option that was ignored would give a wrong answer, so Finish
// fails at one that nobody has read.
class OptionReader {
 public:
  // Blank text stands for no options.
  explicit OptionReader(std::string_view json);

  void Read(const std::string& name, std::string& text);
  void Read(const std::string& name, uint64_t& count);
  void Read(const std::string& name, bool& flag);
  // One string is a list too.
  void Read(const std::string& name, std::vector<std::string>& texts);
  template <typename T>
  void Read(const std::string& name, std::optional<T>& value) {
    if (!Take(name).is_null()) Read(name, value.emplace());
  }
  // One of a search's options, into its member.
  void Read(const std::string& name, SearchRequest& request);
  Json Object(const std::string& name);
  Json Array(const std::string& name);

  void Require(bool holds, const std::string& name, std::string_view expected);
  Status Finish() const;

 private:
  Json Take(const std::string& name);

  Json options_;
  std::set<std::string, std::less<>> known_;
  Status status_;
};

struct SearchOptions {
  SearchRequest request;
  std::optional<uint64_t> version;
};
StatusOr<SearchOptions> ParseSearchOptions(std::string_view json);

// Those of `where`, `params` and `select`.
void ReadFilter(OptionReader& reader, SearchRequest& request);
// Those of `text` and `schema`.
Status ReadSchema(OptionReader& reader, BuildOptions& options);
StatusOr<BuildOptions> ParseBuildOptions(std::string_view json);

}  // namespace packseek::server
