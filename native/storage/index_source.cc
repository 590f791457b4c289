#include "storage/index_source.h"

#include <utility>
#include <vector>

#include "collection/model/object_names.h"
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

bool IndexSource::IsAbsence(const Status& outcome, const std::string& name) const {
  const bool may_be_hidden = absl::IsPermissionDenied(outcome) && !may_list_ && name != kHintName;
  return absl::IsNotFound(outcome) || may_be_hidden;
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
  std::vector<std::shared_ptr<Source>> sources;
  RoundTrip trip;
  for (Request& request : requests) {
    const bool is_probe = !target_ && IsProbed(request.file);
    auto finish = [this, is_probe, name = request.file](const Status& outcome) {
      return is_probe && IsAbsence(outcome, name) ? OkStatus() : At(name, outcome);
    };
    StatusOr<std::shared_ptr<Source>> source =
        is_probe ? StatusOr<std::shared_ptr<Source>>(OpenBeside(request.file, /*afresh=*/true))
                 : Split(request.file);
    if (source.ok()) {
      sources.emplace_back(*std::move(source))->AddTo(trip, request, std::move(finish));
    } else {
      trip.AddOutcome(finish(source.status()));
    }
  }
  return trip.Run();
}

void IndexSource::Forget() {
  if (target_) target_->Forget();
  const std::scoped_lock lock(mutex_);
  for (const auto& split : splits_) split.second->Forget();
}

}  // namespace packseek
