#include "storage/object_stores.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include <absl/strings/str_replace.h>

#include "os/output_file.h"
#include "storage/index_source.h"
#include "storage/location.h"
#include "storage/s3/signature.h"
#include "storage/s3/upload.h"
#include "types/number.h"

namespace packseek {
namespace {

class ReadOnlyStore : public ObjectStore {
 public:
  explicit ReadOnlyStore(std::unique_ptr<IndexSource> source) : source_(std::move(source)) {}

  Status Read(std::span<Request> requests) override { return source_->Read(requests); }
  void Forget() override { source_->Forget(); }
  Status Put(const std::string& /*name*/, const Rope& /*bytes*/, const Scratch& /*scratch*/,
             Traffic /*traffic*/) override {
    return Refusal();
  }
  Status Create(const std::string& /*name*/, std::string_view /*bytes*/) override {
    return Refusal();
  }
  Status Delete(const std::string& /*name*/) override { return Refusal(); }
  StatusOr<std::vector<Listed>> List(std::string_view /*folder*/) override { return Refusal(); }

 protected:
  const Remote& neighbour() const { return *source_->neighbour(); }

 private:
  static Status Refusal() {
    return BadRequest(
        "over http(s) a collection can only be read; give its folder, or its s3:// URL");
  }

  std::unique_ptr<IndexSource> source_;
};

class FolderStore final : public ReadOnlyStore {
 public:
  FolderStore(std::unique_ptr<IndexSource> source, const std::string& folder)
      : ReadOnlyStore(std::move(source)), prefix_(AsFolder(folder)) {}

  Status Put(const std::string& name, const Rope& bytes, const Scratch& scratch,
             Traffic /*traffic*/) override {
    const std::string path = prefix_ + name;
    RETURN_IF_ERROR(MakeFolder(FolderOf(path)));
    ASSIGN_OR_RETURN(const std::unique_ptr<Output> file, Output::Create(path, {}));
    RETURN_IF_ERROR(file->Save(bytes, scratch));
    return SaveNames(FolderOf(path));
  }

  Status Create(const std::string& name, std::string_view bytes) override {
    const std::string path = prefix_ + name;
    RETURN_IF_ERROR(MakeFolder(FolderOf(path)));
    ASSIGN_OR_RETURN(OutputFile file, OutputFile::Create(path));
    RETURN_IF_ERROR(file.WriteAt(0, bytes));
    RETURN_IF_ERROR(file.CommitIfAbsent());
    return SaveNames(FolderOf(path));
  }

  Status Delete(const std::string& name) override {
    const std::string path = prefix_ + name;
    return unlink(path.c_str()) == 0 || errno == ENOENT ? OkStatus() : At(name, SystemError());
  }

  StatusOr<std::vector<Listed>> List(std::string_view folder) override {
    std::vector<Listed> objects;
    std::error_code error;
    for (std::filesystem::directory_iterator entry(Cat(prefix_, folder), error), end;
         !error && entry != end; entry.increment(error)) {
      std::error_code is_gone;
      const uint64_t size = entry->file_size(is_gone);
      if (!is_gone) objects.push_back({Cat(folder, entry->path().filename().string()), size});
    }
    if (error && error != std::errc::no_such_file_or_directory)
      return absl::UnavailableError(Cat(folder, ": ", error.message()));
    std::sort(objects.begin(), objects.end(),
              [](const Listed& a, const Listed& b) { return a.name < b.name; });
    return objects;
  }

 private:
  const std::string prefix_;
};

std::string Unescaped(std::string_view xml) {
  return absl::StrReplaceAll(
      internal::Piece(xml),
      {{"&amp;", "&"}, {"&lt;", "<"}, {"&gt;", ">"}, {"&quot;", "\""}, {"&apos;", "'"}});
}

// Calls `visit` with the XML from each such `element` on, in the listing of `folder`.
Status ListBucket(const Remote& neighbour, std::string_view folder, std::string_view element,
                  const std::function<void(std::string_view)>& visit) {
  const std::string query =
      Cat("delimiter=%2F&list-type=2&prefix=", UriEncode(neighbour.Beside(folder)->s3_key()));
  const std::string tag = Cat("<", element, ">");
  const std::unique_ptr<Remote> bucket = neighbour.Bucket();
  for (std::string more;;) {
    Call call = {{"GET", more + query}};
    RETURN_IF_ERROR(At(folder, bucket->Perform(call)));
    const std::string_view xml = call.response.body;
    for (size_t at = xml.find(tag); at != std::string::npos; at = xml.find(tag, at + 1))
      visit(xml.substr(at));
    if (XmlText(xml, "IsTruncated") != "true") return OkStatus();
    const std::string next = Cat(
        "continuation-token=", UriEncode(Unescaped(XmlText(xml, "NextContinuationToken"))), "&");
    if (std::exchange(more, next) == next)
      return absl::UnknownError(Cat(folder, ": the listing goes in circles"));
  }
}

class BucketStore final : public ReadOnlyStore {
 public:
  using ReadOnlyStore::ReadOnlyStore;

  Status Put(const std::string& name, const Rope& bytes, const Scratch& scratch,
             Traffic traffic) override {
    UploadBudget& budget =
        traffic == Traffic::kMerge ? UploadBudget::ForMerges() : UploadBudget::Usual();
    return NewUpload(neighbour().Beside(name), name, budget)->Save(bytes, scratch);
  }

  Status Create(const std::string& name, std::string_view bytes) override {
    Call put = PutIfAbsent(bytes);
    RETURN_IF_ERROR(Perform(name, {&put, 1}));
    return put.response.succeeded() ? OkStatus()
                                    : absl::AlreadyExistsError(Cat(name, ": it exists"));
  }

  // Some stores ignore the condition, and some test it before they write, but not at once with
  // that.
  Status CheckCreate(const std::string& name) override {
    constexpr int kRaces = 12;
    constexpr size_t kRivals = 8;
    const std::string bytes(64 << 10, '?');
    for (int race = 0; race < kRaces; ++race) {
      std::vector<Call> rivals(kRivals, PutIfAbsent(bytes));
      const Status raced = Perform(name, rivals);
      RETURN_IF_ERROR(Delete(name));
      RETURN_IF_ERROR(raced);
      if (std::count_if(rivals.begin(), rivals.end(),
                        [](const Call& put) { return put.response.succeeded(); }) > 1)
        return Unsupported(
            "a store that lets two conditional PUTs create one object, and so would lose commits,");
    }
    return OkStatus();
  }

  Status Delete(const std::string& name) override {
    Call call = {{"DELETE"}};
    Status status = Perform(name, {&call, 1});
    return absl::IsNotFound(status) ? OkStatus() : status;
  }

  StatusOr<std::vector<Listed>> List(std::string_view folder) override {
    std::vector<Listed> objects;
    RETURN_IF_ERROR(ListBucket(neighbour(), folder, "Contents", [&](std::string_view entry) {
      const std::string_view key = XmlText(entry, "Key");
      objects.push_back({Cat(folder, key.substr(key.rfind('/') + 1)),
                         ParseInteger<uint64_t>(XmlText(entry, "Size")).value_or(0)});
    }));
    return objects;
  }

 private:
  // It counts as answered if the name is taken, too.
  static Call PutIfAbsent(std::string_view bytes) {
    Call put = {
        {"PUT", "", {{"content-type", "application/octet-stream"}, {"if-none-match", "*"}}, bytes}};
    put.check = [](const HttpResponse& response) {
      if (response.code == 412) return OkStatus();
      // Another conditional write of the name is under way.
      return response.code == 409 ? absl::UnavailableError("the host answered HTTP 409")
                                  : HttpOutcome(response);
    };
    return put;
  }

  Status Perform(const std::string& name, std::span<Call> calls) {
    return At(name, neighbour().Beside(name)->Perform(calls));
  }
};

}  // namespace

StatusOr<std::unique_ptr<ObjectStore>> OpenObjectStore(const std::string& location,
                                                       const AccessOptions& options) {
  ASSIGN_OR_RETURN(std::unique_ptr<IndexSource> source,
                   IndexSource::OfCollection(location, options, /*may_list=*/!IsHttp(location)));
  if (IsHttp(location)) return std::make_unique<ReadOnlyStore>(std::move(source));
  if (IsRemote(location)) return std::make_unique<BucketStore>(std::move(source));
  RETURN_IF_ERROR(CheckIsPath(location));
  if (std::error_code none; location.empty() || (std::filesystem::exists(location, none) &&
                                                 LookOf(location) == LooksLike::kFile))
    return BadRequest(location, ": a collection is a folder, and this is not");
  return std::make_unique<FolderStore>(std::move(source), location);
}

StatusOr<std::set<std::string>> ListFolders(const std::string& location,
                                            const AccessOptions& options) {
  std::set<std::string> names;
  if (IsRemote(location)) {
    ASSIGN_OR_RETURN(const std::unique_ptr<Remote> prefix,
                     Remote::Open(AsFolder(location) + "any", options));
    RETURN_IF_ERROR(ListBucket(*prefix, "", "CommonPrefixes", [&](std::string_view entry) {
      names.insert(std::filesystem::path(XmlText(entry, "Prefix")).parent_path().filename());
    }));
    return names;
  }
  std::error_code error;
  for (std::filesystem::directory_iterator entry(location, error), end; !error && entry != end;
       entry.increment(error)) {
    if (std::error_code is_gone; entry->is_directory(is_gone))
      names.insert(entry->path().filename());
  }
  if (!error || error == std::errc::no_such_file_or_directory) return names;
  return absl::UnavailableError(Cat(location, ": ", error.message()));
}

}  // namespace packseek
