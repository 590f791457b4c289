#include "packseek/index.h"

#include <mutex>
#include <utility>

#include "base/json.h"
#include "index_source.h"
#include "location.h"
#include "search/searcher.h"

namespace packseek {
namespace {

// Either may be a file that was replaced, or a cache that served part of an older one.
bool CallsForReopening(const Status& status) {
  return absl::IsAborted(status) || absl::IsDataLoss(status);
}

// One version of the file.
class Version {
 public:
  static StatusOr<std::shared_ptr<Version>> Open(const std::string& target,
                                                 const AccessOptions& options, bool afresh) {
    auto version = std::make_shared<Version>();
    ASSIGN_OR_RETURN(version->source_, IndexSource::Open(target, options, afresh));
    const Status opened =
        version->Run(version->searcher_.Open({options.keys.get(), options.memory_cache_bytes}));
    if (opened.ok()) return version;
    const std::string type = version->source_->about().content_type;
    if (!absl::IsFailedPrecondition(opened) || type.empty()) return opened;
    return Status(opened.code(), Cat(opened.message(), " (Content-Type: ", Quoted(type), ")"));
  }

  IndexInfo Info() const { return searcher_.Info(); }
  StatusOr<std::vector<FieldInfo>> ListFields() { return Run(searcher_.ListFields()); }
  StatusOr<SearchResult> Search(const SearchRequest& request) {
    return Run(searcher_.Search(request));
  }

 private:
  // Searches compute in turn, but wait for their bytes together.
  template <typename T>
  auto Run(Task<T> task) -> decltype(Operation<T>(std::move(task)).Finish()) {
    std::unique_lock lock(mutex_);
    Operation<T> operation(std::move(task));
    while (operation.Step()) {
      lock.unlock();
      const Status read = source_->Read(operation.requests());
      lock.lock();
      RETURN_IF_ERROR(read);
    }
    if (absl::IsDataLoss(operation.status())) source_->Forget();
    return searcher_.Finish(operation);
  }

  std::unique_ptr<Source> source_;
  std::mutex mutex_;
  Searcher searcher_;
};

class OpenIndex : public Index {
 public:
  OpenIndex(std::string target, AccessOptions options, std::shared_ptr<Version> version)
      : target_(std::move(target)), options_(std::move(options)), version_(std::move(version)) {}

  IndexInfo Inspect() const override { return Current()->Info(); }

  StatusOr<std::vector<FieldInfo>> ListFields() override {
    return Ask([](Version& version) { return version.ListFields(); });
  }
  StatusOr<SearchResult> Search(const SearchRequest& request) override {
    return Ask([&](Version& version) { return version.Search(request); });
  }

 private:
  // A split that is gone may have been merged since its metastore was read.
  template <typename Question>
  std::invoke_result_t<Question, Version&> Ask(Question ask) {
    const std::shared_ptr<Version> version = Current();
    auto result = ask(*version);
    if (CallsForReopening(result.status()) || absl::IsNotFound(result.status())) {
      const Status reopened = Reopen(*version);
      result = reopened.ok() ? ask(*Current()) : reopened;
    }
    return result.ok() ? std::move(result) : InFile(target_, result.status());
  }

  std::shared_ptr<Version> Current() const {
    const std::scoped_lock lock(mutex_);
    return version_;
  }

  Status Reopen(const Version& stale) {
    const std::scoped_lock lock(mutex_);
    if (version_.get() != &stale) return OkStatus();  // Another search was faster.
    ASSIGN_OR_RETURN(version_, Version::Open(target_, options_, /*afresh=*/true));
    return OkStatus();
  }

  const std::string target_;
  const AccessOptions options_;
  mutable std::mutex mutex_;
  std::shared_ptr<Version> version_;
};

}  // namespace

StatusOr<std::unique_ptr<Index>> Index::Open(const std::string& target,
                                             const AccessOptions& options) {
  StatusOr<std::shared_ptr<Version>> version = Version::Open(target, options, /*afresh=*/false);
  if (CallsForReopening(version.status()))
    version = Version::Open(target, options, /*afresh=*/true);
  RETURN_IF_ERROR(InFile(target, version.status()));
  return std::make_unique<OpenIndex>(target, options, *std::move(version));
}

}  // namespace packseek
