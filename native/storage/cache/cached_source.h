#pragma once

#include <memory>
#include <string>

#include "packseek/access.h"
#include "storage/source.h"

namespace packseek {

// Puts two caches in front of a remote source: the process's own for footers, and the folder that
// `options` may name for everything. They hold bytes as stored, so never an encrypted file's
// plaintext. The first read always goes to the host, since it shows which version the file is.
std::unique_ptr<Source> WithCaches(std::unique_ptr<Source> source, const std::string& location,
                                   const AccessOptions& options, bool is_immutable = false);

}  // namespace packseek
