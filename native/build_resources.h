#pragma once

#include <string>

#include "packseek/build.h"
#include "pool_workers.h"
#include "spill_file.h"

namespace packseek {

// The threads and the memory that a build's options allow.
struct BuildResources {
  static Status Check(const BuildOptions& options);

  // `folder` is for spills, unless the options name one. If it is empty, the system's is taken.
  // `progress` must outlive this.
  BuildResources(const BuildOptions& options, const std::string& folder,
                 const AccessOptions& access, const Progress& progress);

  PoolWorkers workers;
  SpillFile scratch;
};

}  // namespace packseek
