#include "storage/output.h"

#include <utility>

#include "os/output_file.h"
#include "storage/location.h"
#include "storage/s3/upload.h"

namespace packseek {
namespace {

class FileOutput : public Output {
 public:
  explicit FileOutput(OutputFile file) : file_(std::move(file)) {}

  Status Append(std::string_view bytes) override {
    const Range range = Range::Sized(size_, bytes.size());
    size_ = range.end;
    RETURN_IF_ERROR(file_.WriteAt(range.begin, bytes));
    if (range.size() >= 1 << 20) file_.StartSaving(range);
    return OkStatus();
  }
  Status Commit() override { return file_.Commit(); }

 private:
  OutputFile file_;
  uint64_t size_ = 0;
};

}  // namespace

Status Output::Save(const Rope& bytes, const Scratch& scratch, const Progress& progress) {
  constexpr uint64_t kBytesAtOnce = 1 << 20;
  for (Range rest = bytes.all(); !rest.empty();) {
    const std::string part = bytes.Copy(rest.First(kBytesAtOnce));
    RETURN_IF_ERROR(scratch.status());
    RETURN_IF_ERROR(Append(part));
    rest.begin += part.size();
    if (progress) progress("writing", rest.begin, bytes.size());
  }
  return Commit();
}

StatusOr<std::unique_ptr<Output>> Output::Create(const std::string& location,
                                                 const AccessOptions& options) {
  if (IsRemote(location)) {
    ASSIGN_OR_RETURN(std::unique_ptr<Remote> remote, Remote::Open(location, options));
    return NewUpload(std::move(remote), location);
  }
  ASSIGN_OR_RETURN(OutputFile file, OutputFile::Create(location));
  return std::make_unique<FileOutput>(std::move(file));
}

}  // namespace packseek
