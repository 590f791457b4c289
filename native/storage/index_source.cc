#include "storage/index_source.h"

#include <utility>
#include <vector>

#include "collection/model/object_names.h"
#include "os/thread_pool.h"
#include "storage/cache/cached_source.h"
#include "storage/http/http_source.h"
#include "storage/location.h"

namespace packseek {
namespace {

StatusOr<std::unique_ptr<Source>> Cached(StatusOr<std::unique_ptr<Source>> source,
                                         const std::string& location, const AccessOptions& options,
                                         bool is_immutable = false) {
  if (!source.ok() || !IsRemote(location)) return source;
  return WithCaches(*std::move(source), location, options, is_immutable);
}

}  // namespace

StatusOr<std::unique_ptr<Source>> IndexSource::Open(const std::string& target,
                                                    std::vector<std::string> list,
                                                    const AccessOptions& options, bool afresh) {
  auto source = std::make_unique<IndexSource>();
  source->list_ = std::move(list);
  source->afresh_ = afresh;

  source->options_ = options;
  ASSIGN_OR_RETURN(source->target_, Cached(Source::Open(target, options, afresh), target, options));
  RETURN_IF_ERROR(source->LookBeside(
      options.splits.empty() ? target : Beside(AsFolder(options.splits), "metastore.json")));
  return source;
}

StatusOr<std::unique_ptr<IndexSource>> IndexSource::OfCollection(const std::string& prefix,
                                                                 const AccessOptions& options,
                                                                 bool may_list) {
  auto source = std::make_unique<IndexSource>();
  source->options_ = options;
  source->may_list_ = may_list;
  RETURN_IF_ERROR(source->LookBeside(Beside(AsFolder(prefix), kHintName)));
  return source;
}

Status IndexSource::LookBeside(std::string location) {
  beside_splits_ = std::move(location);
  if (IsRemote(beside_splits_)) {
    ASSIGN_OR_RETURN(neighbour_, Remote::Open(beside_splits_, options_));
  }
  return OkStatus();
}

StatusOr<std::unique_ptr<Source>> IndexSource::OpenBeside(const std::string& name,
                                                          bool afresh) const {
  if (neighbour_) return NewHttpSource(neighbour_->Beside(name), afresh);
  return Source::Open(Beside(beside_splits_, name));
}

Status IndexSource::Probe(Request& request) const {
  StatusOr<std::unique_ptr<Source>> source = OpenBeside(request.file, /*afresh=*/true);
  Status status = source.ok() ? (*source)->Read({&request, 1}) : source.status();
  const bool may_be_hidden =
      absl::IsPermissionDenied(status) && !may_list_ && request.file != kHintName;
  return absl::IsNotFound(status) || may_be_hidden ? OkStatus() : status;
}

StatusOr<std::shared_ptr<Source>> IndexSource::Split(const std::string& name) {
  // Each holds a descriptor or some connections.
  constexpr size_t kMostOpen = 128;
  const std::scoped_lock lock(mutex_);
  if (const auto known = splits_.find(name); known != splits_.end()) return known->second;
  const std::string location =
      list_.empty() ? Beside(beside_splits_, name) : list_[std::stoul(name.substr(1))];
  ASSIGN_OR_RETURN(std::shared_ptr<Source> source,
                   Cached(list_.empty() ? OpenBeside(name, /*afresh=*/false)
                                        : Source::Open(location, options_, afresh_),
                          location, options_, /*is_immutable=*/!target_));
  if (splits_.size() == kMostOpen) splits_.clear();
  return splits_[name] = std::move(source);
}

Status IndexSource::Read(std::span<Request> requests) {
  if (requests.front().file.empty()) return target_->Read(requests);
  std::vector<std::span<Request>> by_file;
  for (size_t begin = 0, end = 0; begin < requests.size(); begin = end) {
    while (end < requests.size() && requests[end].file == requests[begin].file) ++end;
    by_file.push_back(requests.subspan(begin, end - begin));
  }
  std::vector<Status> outcomes(by_file.size());
  ThreadPool::For(Priority::kHigh).Run(by_file.size(), [&](size_t i) {
    const std::string name = by_file[i].front().file;
    if (!target_ && IsProbed(name)) {
      outcomes[i] = At(name, Probe(by_file[i].front()));
      return;
    }
    const StatusOr<std::shared_ptr<Source>> source = Split(name);
    outcomes[i] = At(name, source.ok() ? (*source)->Read(by_file[i]) : source.status());
  });
  for (const Status& outcome : outcomes) RETURN_IF_ERROR(outcome);
  return OkStatus();
}

void IndexSource::Forget() {
  if (target_) target_->Forget();
  const std::scoped_lock lock(mutex_);
  for (const auto& split : splits_) split.second->Forget();
}

}  // namespace packseek
