#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "io/bytes.h"
#include "os/descriptor.h"

namespace packseek {

std::string FolderOf(const std::string& path);

// A file that appears at its path whole, on Commit, or not at all. Until then it has no name where
// the file system allows that, so even a killed process leaves nothing behind.
class OutputFile {
 public:
  static StatusOr<OutputFile> Create(const std::string& path);

  OutputFile(OutputFile&& other) noexcept;
  ~OutputFile();

  // Threads may write different parts at once.
  Status WriteAt(uint64_t offset, std::string_view bytes) const;
  // Sends written bytes on to the disk without waiting, so that Commit has less to wait for.
  void StartSaving(Range range) const;
  Status Commit();
  // Commit, but without waiting for the disk: after a power cut the file may be there, yet not
  // whole.
  Status Publish();
  // Commit, but it fails with kAlreadyExists rather than replace a file.
  Status CommitIfAbsent();

 private:
  explicit OutputFile(std::string path);

  bool LinkTo(const std::string& path) const;
  Status Failure() const { return At(path_, SystemError()); }

  std::string path_;
  std::string temporary_path_;
  bool has_temporary_name_ = false;
  Descriptor file_;
};

// Makes the names in `folder` outlast a power cut.
Status SaveNames(const std::string& folder);
// With those above it, and so that it outlasts one too.
Status MakeFolder(const std::string& folder);

}  // namespace packseek
