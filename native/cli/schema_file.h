#pragma once

#include <string>

#include "base/status.h"
#include "packseek/build_options.h"

namespace packseek::cli {

// Reads JSON or YAML: our own {"fields": ...}, or Quickwit's index config or doc mapping.
Status ReadSchemaFile(const std::string& path, BuildOptions& options);

}  // namespace packseek::cli
