#ifdef __APPLE__

#include <fcntl.h>
#include <mach-o/dyld.h>
#include <mach/mach.h>

#include <array>
#include <climits>
#include <filesystem>

#include "os/system.h"

namespace packseek {
namespace {

class MacSystem final : public System {
 public:
  // Here fsync leaves the bytes in the drive's cache. Some file systems offer no more than that.
  bool Save(const Descriptor& file) const override {
    return fcntl(file.get(), F_FULLFSYNC) == 0 || System::Save(file);
  }

  uint64_t ResidentBytes() const override {
    mach_task_basic_info about = {};
    mach_msg_type_number_t size = MACH_TASK_BASIC_INFO_COUNT;
    task_info(mach_task_self(), MACH_TASK_BASIC_INFO, reinterpret_cast<task_info_t>(&about), &size);
    return about.resident_size;
  }

  std::string ProgramPath() const override {
    std::array<char, PATH_MAX> path = {};
    uint32_t size = path.size();
    if (_NSGetExecutablePath(path.data(), &size) != 0) return "";
    std::error_code unknown;
    return std::filesystem::canonical(path.data(), unknown);
  }
};

}  // namespace

const System& System::Native() {
  static const MacSystem system;
  return system;
}

}  // namespace packseek

#endif
