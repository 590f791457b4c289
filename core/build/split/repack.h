// Bundling an index that Tantivy wrote. Its files stay as they are.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "format/head/head_writer.h"
#include "io/spill/rope.h"

namespace packseek {

// Gives the bytes of a file of the index.
using FileReader = std::function<StatusOr<std::string>(const std::string& name)>;

// Takes the files that meta.json names, and checks their checksums.
StatusOr<Rope> BundleTantivyIndex(const FileReader& read, const Identity& identity);

}  // namespace packseek
