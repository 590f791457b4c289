#include "os/descriptor.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "os/interrupt.h"

namespace packseek {

Status SystemError() {
  const int error = errno;
  absl::StatusCode code = absl::StatusCode::kUnavailable;
  if (error == ENOENT) code = absl::StatusCode::kNotFound;
  if (error == EACCES) code = absl::StatusCode::kPermissionDenied;
  return {code, std::generic_category().message(error)};
}

StatusOr<Descriptor> Descriptor::OpenForReading(const std::string& path) {
  Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat about {};
  if (file.get() < 0 || fstat(file.get(), &about) != 0) return SystemError();
  if (S_ISDIR(about.st_mode)) return absl::FailedPreconditionError("this is a folder, not a file");
  return file;
}

Descriptor::~Descriptor() {
  if (fd_ >= 0) close(fd_);
}

std::optional<uint64_t> Descriptor::Size() const {
  struct stat about {};
  if (fstat(fd_, &about) != 0 || !S_ISREG(about.st_mode)) return std::nullopt;
  return about.st_size;
}

Status Descriptor::WriteAt(uint64_t offset, std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = pwrite(fd_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) return SystemError();
    bytes.remove_prefix(written);
    offset += written;
  }
  return OkStatus();
}

Status Descriptor::ReadAt(uint64_t offset, std::string& bytes) const {
  for (size_t done = 0; done < bytes.size();) {
    const ssize_t size =
        pread(fd_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (size < 0 && errno == EINTR) continue;
    if (size < 0) return SystemError();
    if (size == 0) return absl::UnavailableError("the file has shrunk");
    done += size;
  }
  return OkStatus();
}

Status ReadStream(int fd, uint64_t limit, const Sink& sink) {
  std::string buffer(std::min<uint64_t>(limit, 256 << 10), '\0');
  while (limit > 0) {
    RETURN_IF_ERROR(CheckNotInterrupted());
    const ssize_t size = read(fd, buffer.data(), std::min<uint64_t>(limit, buffer.size()));
    if (size == 0) break;
    if (size < 0 && errno == EINTR) continue;
    if (size < 0) return SystemError();
    RETURN_IF_ERROR(sink({buffer.data(), static_cast<size_t>(size)}));
    limit -= size;
  }
  return OkStatus();
}

StatusOr<std::string> ReadWholeFile(const std::string& path) {
  const StatusOr<Descriptor> file = Descriptor::OpenForReading(path);
  RETURN_IF_ERROR(At(path, file.status()));
  std::string contents;
  RETURN_IF_ERROR(At(path, ReadStream(file->get(), UINT64_MAX, [&](std::string_view bytes) {
                       contents += bytes;
                       return OkStatus();
                     })));
  return contents;
}

}  // namespace packseek
