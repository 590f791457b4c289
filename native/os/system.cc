#include "os/system.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <thread>

namespace packseek {

const System& System::Current() {
  static const System posix;
  static const bool is_plain = [] {
    const char* name = std::getenv("PACKSEEK_SYSTEM");
    return name != nullptr && std::string_view(name) == "posix";
  }();
  return is_plain ? posix : Native();
}

#if !defined(__linux__) && !defined(__APPLE__)
const System& System::Native() {
  static const System system;
  return system;
}
#endif

Descriptor System::CreateNameless(const std::string& /*folder*/, mode_t /*mode*/) const {
  return Descriptor();
}

bool System::GiveName(const Descriptor& /*file*/, const std::string& /*path*/) const {
  errno = ENOTSUP;
  return false;
}

void System::StartSaving(const Descriptor& /*file*/, Range /*range*/) const {}

bool System::Save(const Descriptor& file) const { return fsync(file.get()) == 0; }

size_t System::CoreCount() const { return std::max(1U, std::thread::hardware_concurrency()); }

uint64_t System::MemoryLimit() const {
#ifdef _SC_PHYS_PAGES
  if (const int64_t pages = sysconf(_SC_PHYS_PAGES); pages > 0)
    return pages * sysconf(_SC_PAGESIZE);
#endif
  return UINT64_MAX;
}

uint64_t System::ResidentBytes() const {
  rusage usage = {};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<uint64_t>(usage.ru_maxrss) * 1024;
}

void System::ReturnFreeMemory() const {}

std::string System::ProgramPath() const { return ""; }

timespec ModificationTime(const struct stat& about) {
#ifdef __APPLE__
  return about.st_mtimespec;
#else
  return about.st_mtim;
#endif
}

}  // namespace packseek
