// All that differs from one operating system to the next. The rest of native/ uses only POSIX.
#pragma once

#include <sys/stat.h>

#include <cstdint>
#include <string>

#include "io/bytes.h"
#include "os/descriptor.h"

namespace packseek {

// The calls that differ between operating systems. This base class uses nothing but POSIX, and each
// system overrides what it can do better. Calls that return false leave the cause in `errno`. Any
// threads may use it.
class System {
 public:
  // The one that this runs on or, if the variable PACKSEEK_SYSTEM is `posix`, the plain one.
  static const System& Current();

  virtual ~System() = default;

  // A file in `folder` that has no name, and so goes with the process. It is not open if the system
  // or the file system has no such files.
  virtual Descriptor CreateNameless(const std::string& folder, mode_t mode) const;
  // For such a file. It fails if `path` exists.
  virtual bool GiveName(const Descriptor& file, const std::string& path) const;

  // Sends written bytes on to the disk without waiting. Only a hint.
  virtual void StartSaving(const Descriptor& file, Range range) const;
  // Returns once the file's bytes would outlast a power cut.
  virtual bool Save(const Descriptor& file) const;

  // What this process may use, which in a container can be less than the machine has.
  virtual size_t CoreCount() const;
  virtual uint64_t MemoryLimit() const;

  // POSIX tells only the most that it has ever been.
  virtual uint64_t ResidentBytes() const;
  virtual void ReturnFreeMemory() const;

  // Empty if it cannot be told.
  virtual std::string ProgramPath() const;

 private:
  // Each system's file defines it.
  static const System& Native();
};

timespec ModificationTime(const struct stat& about);

}  // namespace packseek
