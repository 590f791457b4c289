#include "storage/source.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "os/descriptor.h"
#include "os/system.h"
#include "storage/http/http_source.h"
#include "storage/location.h"

namespace packseek {
namespace {

class FileSource : public Source {
 public:
  FileSource(Descriptor file, uint64_t size) : file_(std::move(file)), size_(size) {}

  Status Read(std::span<Request> requests) override {
    for (Request& request : requests) RETURN_IF_ERROR(ReadOne(request));
    return OkStatus();
  }

  About about() override {
    struct stat facts = {};
    fstat(file_.get(), &facts);
    const timespec changed = ModificationTime(facts);
    return {Cat("\"", facts.st_ino, "-", size_, "-", changed.tv_sec, ".", changed.tv_nsec, "\"")};
  }

 private:
  Status ReadOne(Request& request) const {
    request.file_size = size_;
    request.bytes.resize(request.range.size());
    size_t filled = 0;
    while (filled < request.bytes.size()) {
      const ssize_t size = pread(file_.get(), &request.bytes[filled], request.bytes.size() - filled,
                                 static_cast<off_t>(request.range.begin + filled));
      if (size == 0) break;
      if (size < 0 && errno != EINTR) return SystemError();
      if (size > 0) filled += size;
    }
    request.bytes.resize(filled);
    return OkStatus();
  }

  Descriptor file_;
  uint64_t size_;
};

}  // namespace

void Source::AddTo(RoundTrip& trip, Request& request, RoundTrip::Finish finish) {
  trip.AddBlocking([this, &request] { return Read({&request, 1}); }, std::move(finish));
}

Status Source::ReadByAdding(std::span<Request> requests) {
  RoundTrip trip;
  for (Request& request : requests) AddTo(trip, request, std::identity());
  return trip.Run();
}

StatusOr<std::unique_ptr<Source>> Source::Open(const std::string& location,
                                               const AccessOptions& options, bool afresh) {
  if (IsRemote(location)) {
    ASSIGN_OR_RETURN(std::unique_ptr<Remote> remote, Remote::Open(location, options));
    return NewHttpSource(std::move(remote), afresh);
  }
  RETURN_IF_ERROR(CheckIsPath(location));
  ASSIGN_OR_RETURN(Descriptor file, Descriptor::OpenForReading(location));
  const std::optional<uint64_t> size = file.Size();
  if (!size) return NotAnIndex("a pipe or a device cannot be read by ranges");
  return std::make_unique<FileSource>(std::move(file), *size);
}

}  // namespace packseek
