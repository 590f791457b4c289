#include "packseek/index.h"

#include <condition_variable>
#include <mutex>
#include <utility>

#include <absl/cleanup/cleanup.h>

#include "base/json.h"
#include "collection/read/snapshot.h"
#include "index/searcher.h"
#include "os/deadline.h"
#include "os/interrupt.h"
#include "storage/fetcher.h"
#include "storage/index_source.h"
#include "storage/location.h"

namespace packseek {
namespace {

// Either may be a file that was replaced, or a cache that served part of an older one.
bool CallsForReopening(const Status& status) {
  return absl::IsAborted(status) || absl::IsDataLoss(status);
}

// What hosts say of a prefix that is asked for as a file. Some that keep objects in folders fail.
bool MayBeFolder(const Status& status) {
  return absl::IsNotFound(status) || absl::IsPermissionDenied(status) ||
         absl::IsFailedPrecondition(status) || absl::IsUnavailable(status);
}

struct Location {
  // Names the file in an error. The core knows those of a list only by number.
  Status Locate(const Status& status) const {
    const std::string message(status.message());
    for (size_t i = 0; i < packs.size(); ++i) {
      if (const std::string start = Cat("#", i, ": "); message.starts_with(start))
        return InFile(packs[i], Status(status.code(), message.substr(start.size())));
    }
    return InFile(target, status);
  }

  std::string target;  // Of a list, the first.
  std::vector<std::string> packs;
  std::vector<PackField> fields;
};

// One version of what a location names, open for searches on any threads.
class Version {
 public:
  static StatusOr<std::shared_ptr<Version>> Open(const Location& location,
                                                 const AccessOptions& options, bool afresh) {
    const LooksLike look = location.packs.empty() ? LookOf(location.target) : LooksLike::kFile;
    if (look == LooksLike::kCollection || options.version)
      return OpenAsCollection(location, options);
    StatusOr<std::shared_ptr<Version>> file = OpenAsFile(location, options, afresh);
    if (look == LooksLike::kFile || !MayBeFolder(file.status())) return file;
    StatusOr<std::shared_ptr<Version>> collection = OpenAsCollection(location, options);
    return MayBeFolder(collection.status()) ? file : collection;
  }

  static StatusOr<std::shared_ptr<Version>> OpenAsCollection(const Location& location,
                                                             const AccessOptions& options) {
    auto version = std::make_shared<Version>();
    ASSIGN_OR_RETURN(version->source_,
                     IndexSource::OfCollection(location.target, options, /*may_list=*/false));
    const Searcher::Options reading = {options.keys.get(), options.memory_cache_bytes};
    RETURN_IF_ERROR(version->Run(
        version->searcher_.OpenSet(reading, OpenCollection(reading.keys, options.version))));
    return version;
  }

  static StatusOr<std::shared_ptr<Version>> OpenAsFile(const Location& location,
                                                       const AccessOptions& options, bool afresh) {
    auto version = std::make_shared<Version>();
    ASSIGN_OR_RETURN(version->source_,
                     IndexSource::Open(location.target, location.packs, options, afresh));
    const Status opened = version->Run(
        version->searcher_.Open({options.keys.get(), options.memory_cache_bytes,
                                 static_cast<uint32_t>(location.packs.size()), location.fields}));
    if (opened.ok()) return version;
    const std::string type = version->source_->about().content_type;
    if (!absl::IsFailedPrecondition(opened) || type.empty()) return opened;
    return Status(opened.code(), Cat(opened.message(), " (Content-Type: ", Quoted(type), ")"));
  }

  IndexInfo Info() const { return searcher_.Info(); }
  StatusOr<std::vector<FieldInfo>> ListFields() { return Run(searcher_.ListFields()); }
  StatusOr<SearchResult> Search(const SearchRequest& request, SearchContext& context) {
    return Run(searcher_.Search(request), context);
  }

 private:
  template <typename T, typename... Context>
  auto Run(Task<T> task, Context&... context) -> decltype(Operation<T>(std::move(task)).Finish()) {
    Operation<T> operation(std::move(task), context...);
    RETURN_IF_ERROR(fetcher_.Run(operation, *source_));
    return searcher_.Finish(operation);
  }

  std::unique_ptr<Source> source_;
  Fetcher fetcher_;
  Searcher searcher_;
};

class OpenIndex : public Index {
 public:
  OpenIndex(Location location, AccessOptions options, std::shared_ptr<Version> version)
      : location_(std::move(location)),
        options_(std::move(options)),
        version_(std::move(version)) {}

  IndexInfo Inspect() const override { return Current()->Info(); }

  StatusOr<std::vector<FieldInfo>> ListFields() override {
    return Ask([](Version& version) { return version.ListFields(); });
  }
  StatusOr<SearchResult> Search(const SearchRequest& request) override {
    Deadline deadline(Deadline::Limits::Of(request));
    return Ask([&](Version& version) { return version.Search(request, deadline); });
  }

 private:
  // A split that is gone may have been merged since its catalog was read.
  template <typename Question>
  std::invoke_result_t<Question, Version&> Ask(Question ask) {
    const std::shared_ptr<Version> version = Current();
    auto result = ask(*version);
    if (CallsForReopening(result.status()) || absl::IsNotFound(result.status())) {
      const Status reopened = Reopen(*version);
      result = reopened.ok() ? ask(*Current()) : reopened;
    }
    return result.ok() ? std::move(result) : location_.Locate(result.status());
  }

  std::shared_ptr<Version> Current() const {
    const std::scoped_lock lock(mutex_);
    return version_;
  }

  Status Reopen(const Version& stale) {
    std::unique_lock lock(mutex_);
    RETURN_IF_ERROR(WaitUnlessInterrupted(reopening_ended_, lock, [&] { return !is_reopening_; }));
    if (version_.get() != &stale) return OkStatus();  // Another search was faster.
    is_reopening_ = true;
    const absl::Cleanup end = [&] {
      if (!lock.owns_lock()) lock.lock();
      is_reopening_ = false;
      reopening_ended_.notify_all();
    };
    lock.unlock();
    ASSIGN_OR_RETURN(std::shared_ptr<Version> fresh,
                     Version::Open(location_, options_, /*afresh=*/true));
    lock.lock();
    version_ = std::move(fresh);
    return OkStatus();
  }

  const Location location_;
  const AccessOptions options_;
  mutable std::mutex mutex_;
  std::shared_ptr<Version> version_;
  bool is_reopening_ = false;
  std::condition_variable reopening_ended_;
};

StatusOr<std::unique_ptr<Index>> OpenAt(const Location& location, const AccessOptions& options) {
  StatusOr<std::shared_ptr<Version>> version = Version::Open(location, options, /*afresh=*/false);
  if (CallsForReopening(version.status()))
    version = Version::Open(location, options, /*afresh=*/true);
  RETURN_IF_ERROR(location.Locate(version.status()));
  return std::make_unique<OpenIndex>(location, options, *std::move(version));
}

}  // namespace

StatusOr<std::unique_ptr<Index>> Index::Open(const std::string& target,
                                             const AccessOptions& options) {
  return OpenAt({target}, options);
}

StatusOr<std::unique_ptr<Index>> Index::OpenPacks(const std::vector<std::string>& targets,
                                                  std::vector<PackField> fields,
                                                  const AccessOptions& options) {
  if (targets.empty()) return BadRequest("the list of packs is empty");
  if (fields.empty()) fields.resize(targets.size());
  return OpenAt({targets.front(), targets, std::move(fields)}, options);
}

}  // namespace packseek
