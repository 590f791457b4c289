#ifdef __linux__

#include <fcntl.h>
#include <malloc.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "os/cgroup.h"
#include "os/system.h"

namespace packseek {
namespace {

class LinuxSystem final : public System {
 public:
  Descriptor CreateNameless(const std::string& folder, mode_t mode) const override {
    // It could be given a name only through /proc.
    if (access("/proc/self/fd", X_OK) != 0) return Descriptor();
    return Descriptor(open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, mode));
  }

  bool GiveName(const Descriptor& file, const std::string& path) const override {
    const std::string self = Cat("/proc/self/fd/", file.get());
    return linkat(AT_FDCWD, self.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0;
  }

  void StartSaving(const Descriptor& file, Range range) const override {
    sync_file_range(file.get(), static_cast<off_t>(range.begin), static_cast<off_t>(range.size()),
                    SYNC_FILE_RANGE_WRITE);
  }

  bool Save(const Descriptor& file) const override { return fdatasync(file.get()) == 0; }

  size_t CoreCount() const override {
    cpu_set_t allowed;
    const bool is_known = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
    return std::min<uint64_t>(is_known ? CPU_COUNT(&allowed) : System::CoreCount(), Quota().cores);
  }

  uint64_t MemoryLimit() const override { return std::min(System::MemoryLimit(), Quota().memory); }

  uint64_t ResidentBytes() const override {
    uint64_t all_pages = 0;
    uint64_t resident_pages = 0;
    std::ifstream("/proc/self/statm") >> all_pages >> resident_pages;
    return resident_pages * sysconf(_SC_PAGESIZE);
  }

#ifdef __GLIBC__
  void ReturnFreeMemory() const override { malloc_trim(0); }
#endif

  std::string ProgramPath() const override {
    std::error_code unknown;
    return std::filesystem::read_symlink("/proc/self/exe", unknown);
  }

 private:
  static const CgroupQuota& Quota() {
    static const CgroupQuota quota = CgroupQuota::Read("");
    return quota;
  }
};

}  // namespace

const System& System::Native() {
  static const LinuxSystem system;
  return system;
}

}  // namespace packseek

#endif
