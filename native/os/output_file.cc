#include "os/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <random>

#include "os/system.h"
#include "storage/location.h"

namespace packseek {
namespace {

constexpr mode_t kReadWrite = 0666;

}  // namespace

std::string FolderOf(const std::string& path) {
  const std::filesystem::path folder = std::filesystem::path(path).parent_path();
  return folder.empty() ? "." : folder.string();
}

OutputFile::OutputFile(std::string path)
    : path_(std::move(path)),
      temporary_path_(
          Cat(FolderOf(path_), "/.packseek-", getpid(), "-", std::random_device()(), ".tmp")) {}

OutputFile::OutputFile(OutputFile&& other) noexcept
    : path_(std::move(other.path_)),
      temporary_path_(std::move(other.temporary_path_)),
      has_temporary_name_(std::exchange(other.has_temporary_name_, false)),
      file_(std::move(other.file_)) {}

OutputFile::~OutputFile() {
  if (has_temporary_name_) unlink(temporary_path_.c_str());
}

StatusOr<OutputFile> OutputFile::Create(const std::string& path) {
  RETURN_IF_ERROR(CheckIsPath(path));
  std::error_code ignored;
  if (const auto old = std::filesystem::status(path, ignored);
      exists(old) && !is_regular_file(old)) {
    return BadRequest(path, ": this is a folder or a device; name a file to write");
  }
  OutputFile output(path);
  output.file_ = System::Current().CreateNameless(FolderOf(path), kReadWrite);
  if (output.file_.get() < 0) {
    const int fd =
        open(output.temporary_path_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, kReadWrite);
    if (fd < 0) return output.Failure();
    output.file_ = Descriptor(fd);
    output.has_temporary_name_ = true;
  }
  return output;
}

Status OutputFile::WriteAt(uint64_t offset, std::string_view bytes) const {
  return At(path_, file_.WriteAt(offset, bytes));
}

void OutputFile::StartSaving(Range range) const { System::Current().StartSaving(file_, range); }

Status OutputFile::Commit() { return System::Current().Save(file_) ? Publish() : Failure(); }

bool OutputFile::LinkTo(const std::string& path) const {
  return has_temporary_name_ ? link(temporary_path_.c_str(), path.c_str()) == 0
                             : System::Current().GiveName(file_, path);
}

Status OutputFile::CommitIfAbsent() {
  if (System::Current().Save(file_) && LinkTo(path_)) return OkStatus();
  return errno == EEXIST ? absl::AlreadyExistsError(Cat(path_, ": it exists")) : Failure();
}

Status OutputFile::Publish() {
  if (!has_temporary_name_) {
    if (!LinkTo(temporary_path_)) return Failure();
    has_temporary_name_ = true;
  }
  if (rename(temporary_path_.c_str(), path_.c_str()) != 0) return Failure();
  has_temporary_name_ = false;
  return OkStatus();
}

Status SaveNames(const std::string& folder) {
  const Descriptor directory(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  return directory.get() >= 0 && fsync(directory.get()) == 0 ? OkStatus()
                                                             : At(folder, SystemError());
}

Status MakeFolder(const std::string& folder) {
  if (access(folder.c_str(), F_OK) == 0) return OkStatus();
  RETURN_IF_ERROR(MakeFolder(FolderOf(folder)));
  if (mkdir(folder.c_str(), S_IRWXU | S_IRWXG | S_IRWXO) != 0 && errno != EEXIST)
    return At(folder, SystemError());
  return SaveNames(FolderOf(folder));
}

}  // namespace packseek
