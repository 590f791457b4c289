#include "storage/s3/upload.h"

#include <condition_variable>
#include <deque>
#include <future>
#include <optional>
#include <utility>

#include <absl/strings/str_replace.h>

#include "base/json.h"
#include "os/interrupt.h"
#include "storage/location.h"
#include "storage/s3/signature.h"

namespace packseek {
namespace {

Call NewCall(std::string method, std::string query, std::string_view body = "") {
  Call call;
  call.request = {std::move(method), std::move(query), {}, body};
  return call;
}

// S3 sends the status 200 before it knows how completing will end.
Status CheckCompletion(const HttpResponse& response) {
  RETURN_IF_ERROR(HttpOutcome(response));
  if (response.body.find("<CompleteMultipartUploadResult") != std::string::npos) return OkStatus();
  return absl::UnavailableError(
      Cat("completing the upload failed (", Quoted(XmlText(response.body, "Code")), ")"));
}

class Upload : public Output {
 public:
  Upload(std::unique_ptr<Remote> remote, std::string location, UploadBudget& budget)
      : remote_(std::move(remote)), location_(std::move(location)), budget_(budget) {}

  ~Upload() override {
    in_flight_.clear();  // Waits: a part that arrived after the abort would be kept, and billed.
    if (id_query_.empty()) return;
    Call abort = NewCall("DELETE", id_query_);
    abort.request.is_cleanup = true;
    remote_->Perform(abort).IgnoreError();
  }

  Status Append(std::string_view bytes) override {
    while (remote_->is_s3() && part_.size() + bytes.size() > PartSize(sent_ + 1)) {
      const size_t room = PartSize(sent_ + 1) - part_.size();
      part_ += bytes.substr(0, room);
      bytes.remove_prefix(room);
      RETURN_IF_ERROR(InFile(location_, SendPart()));
      part_.reserve(PartSize(sent_ + 1));
    }
    part_ += bytes;
    return OkStatus();
  }

  Status Commit() override { return InFile(location_, sent_ == 0 ? PutWhole() : Complete()); }

 private:
  Status PutWhole() {
    const std::scoped_lock place(budget_);
    Call put = NewCall("PUT", "", part_);
    put.request.headers["content-type"] = "application/octet-stream";
    return remote_->Perform(put);
  }

  Status Start() {
    cleanup_.emplace();
    Call start = NewCall("POST", "uploads=");
    start.request.headers["content-type"] = "application/octet-stream";
    start.request.is_cleanup = true;  // Cut short, it would leave an upload whose id is not known.
    RETURN_IF_ERROR(remote_->Perform(start));
    const std::string_view id = XmlText(start.response.body, "UploadId");
    if (id.empty()) return absl::UnknownError("the host gave the upload no id");
    id_query_ = "uploadId=" + UriEncode(id);
    return OkStatus();
  }

  Status SendPart() {
    if (sent_ == 0) RETURN_IF_ERROR(Start());
    if (sent_ == kMostParts) return BadInput("the file needs more than ", kMostParts, " parts");
    RETURN_IF_ERROR(AwaitParts(budget_.parts() - 1));
    auto send = [this, number = ++sent_,
                 part = std::exchange(part_, {})]() -> StatusOr<std::string> {
      const std::scoped_lock place(budget_);
      Call put = NewCall("PUT", Cat("partNumber=", number, "&", id_query_), part);
      RETURN_IF_ERROR(At(Cat("part ", number), remote_->Perform(put)));
      const std::string etag =
          absl::StrReplaceAll(put.response.Header("etag"), {{"&", "&amp;"}, {"<", "&lt;"}});
      return Cat("<Part><PartNumber>", number, "</PartNumber><ETag>", etag, "</ETag></Part>");
    };
    in_flight_.push_back(std::async(std::launch::async, std::move(send)));
    return OkStatus();
  }

  Status AwaitParts(size_t may_stay) {
    while (in_flight_.size() > may_stay) {
      const StatusOr<std::string> record = in_flight_.front().get();
      in_flight_.pop_front();
      RETURN_IF_ERROR(record.status());
      part_records_ += *record;
    }
    return CheckNotInterrupted();
  }

  Status Complete() {
    RETURN_IF_ERROR(SendPart());
    RETURN_IF_ERROR(AwaitParts(0));
    const std::string xml =
        Cat("<CompleteMultipartUpload>", part_records_, "</CompleteMultipartUpload>");
    Call complete = NewCall("POST", id_query_, xml);
    complete.request.headers["content-type"] = "application/xml";
    complete.check = CheckCompletion;
    Status completed = remote_->Perform(complete);
    if (absl::IsNotFound(completed)) {
      return absl::UnknownError(
          "the upload is gone; if a reply was lost it may have been completed, so check the "
          "object");
    }
    if (completed.ok()) id_query_.clear();
    return completed;
  }

  const std::unique_ptr<Remote> remote_;
  const std::string location_;
  UploadBudget& budget_;
  std::optional<CleanupNeeded> cleanup_;
  std::string id_query_;  // Empty unless an upload is open.
  std::string part_;
  uint64_t sent_ = 0;
  std::deque<std::future<StatusOr<std::string>>> in_flight_;
  std::string part_records_;
};

}  // namespace

UploadBudget& UploadBudget::Usual() {
  static auto* budget = new UploadBudget(6);
  return *budget;
}

UploadBudget& UploadBudget::ForMerges() {
  static auto* budget = new UploadBudget(2);
  return *budget;
}

void UploadBudget::lock() {
  std::unique_lock lock(mutex_);
  freed_.wait(lock, [&] { return taken_ < parts_; });
  ++taken_;
}

void UploadBudget::unlock() {
  const std::scoped_lock lock(mutex_);
  --taken_;
  freed_.notify_one();
}

std::unique_ptr<Output> NewUpload(std::unique_ptr<Remote> remote, std::string location,
                                  UploadBudget& budget) {
  return std::make_unique<Upload>(std::move(remote), std::move(location), budget);
}

}  // namespace packseek
