#pragma once

#include <string>

#include "build/local_build.h"
#include "os/pool_workers.h"
#include "os/spill_file.h"
#include "os/system.h"
#include "packseek/build.h"

namespace packseek {

// The threads and the memory that a build's options allow.
struct BuildResources {
  static Status Check(const BuildOptions& options);
  // `options.memory`. If that is the default, it shrinks until so many `builds` take at most half
  // of what the process may use.
  static uint64_t MemoryFor(const BuildOptions& options, uint64_t builds = 1,
                            const System& system = System::Current());

  // Spills go near `destination`, unless that is remote or the options name a folder.
  BuildResources(const BuildOptions& options, const std::string& destination,
                 const AccessOptions& access, const Progress& progress);

  PoolWorkers workers;
  SpillFile scratch;
};

// A random one, unless they have one.
BuildOptions WithIdentity(BuildOptions options);

// As Build, for a caller that has inputs of another kind, or may abort the scratch.
StatusOr<BuildReport> BuildWith(BuildResources& resources, const Feed& feed,
                                const std::string& output, const BuildOptions& options,
                                const AccessOptions& access, const Progress& progress);

}  // namespace packseek
