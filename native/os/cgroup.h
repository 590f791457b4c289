// What Linux's control groups, of version 1 or 2, allow a process.
#pragma once

#include <cstdint>
#include <string>

namespace packseek {

// The tightest bounds of its own group and of those above it. One that cannot be read is none.
struct CgroupQuota {
  static constexpr uint64_t kNone = UINT64_MAX;

  // `root` goes before each path, as in ROOT/proc/self/cgroup. It is empty but in tests.
  static CgroupQuota Read(const std::string& root);

  uint64_t cores = kNone;  // Rounded up.
  uint64_t memory = kNone;
};

}  // namespace packseek
