#pragma once

#include <string>

#include <CLI/CLI.hpp>

#include "base/status.h"
#include "packseek/access.h"

namespace packseek::cli {

// The flags that say how files are reached, which every command that reaches one takes.
class AccessFlags {
 public:
  void AddTo(CLI::App& command);
  void AddVersionTo(CLI::App& command);

  // Once they are parsed. This reads the key file.
  StatusOr<AccessOptions> Options() const;

 private:
  AccessOptions options_;
  std::string key_file_;
};

}  // namespace packseek::cli
