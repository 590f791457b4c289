#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "base/status.h"
#include "io/spill/rope.h"
#include "packseek/access.h"
#include "packseek/build.h"

namespace packseek {

// A file or an object that appears whole, on Commit, or not at all. An older one stays until then.
// Its errors name it. For one thread at a time.
class Output {
 public:
  static StatusOr<std::unique_ptr<Output>> Create(const std::string& location,
                                                  const AccessOptions& options);

  virtual ~Output() = default;

  virtual Status Append(std::string_view bytes) = 0;
  virtual Status Commit() = 0;

  // Appends all of `bytes`, which may have spilled to `scratch`, and commits.
  Status Save(const Rope& bytes, const Scratch& scratch, const Progress& progress = nullptr);
};

}  // namespace packseek
