#include "server/collections.h"

#include <algorithm>

#include <absl/cleanup/cleanup.h>

#include "os/interrupt.h"
#include "server/cluster/etcd_head.h"
#include "server/errors.h"
#include "server/names.h"
#include "storage/location.h"
#include "storage/object_stores.h"

namespace packseek::server {

void ReadLog::Append(const std::vector<ReadLog>& later) {
  const uint64_t before = stats.round_trips;
  for (const ReadLog& log : later) {
    stats.requests += log.stats.requests;
    stats.bytes += log.stats.bytes;
    stats.round_trips = std::max(stats.round_trips, before + log.stats.round_trips);
    for (const PlannedRead& read : log.reads) reads.emplace_back(read).round_trip += before;
  }
}

ServedCollection::ServedCollection(const std::string& name, const Settings& settings, Etcd* etcd)
    : name_(name),
      location_(Cat(settings.store, Collections::kFolder, name, "/")),
      settings_(settings),
      etcd_(etcd),
      fragments_(std::make_shared<FragmentCache>(settings.access.keys.get())) {}

// A remote one keeps its connections. A local one would keep deleted files from being freed.
StatusOr<std::shared_ptr<ObjectStore>> ServedCollection::Store() {
  if (!IsRemote(location_)) return OpenObjectStore(location_, settings_.access);
  const std::scoped_lock lock(mutex_);
  if (!remote_store_) {
    ASSIGN_OR_RETURN(remote_store_, OpenObjectStore(location_, settings_.access));
  }
  return remote_store_;
}

StatusOr<std::optional<Manifest>> ServedCollection::LatestIfAny() {
  ASSIGN_OR_RETURN(const std::shared_ptr<ObjectStore> store, Store());
  std::unique_lock lock(mutex_);
  // A look that has begun already may have missed a commit.
  const uint64_t needed = looks_begun_ + 1;
  RETURN_IF_ERROR(WaitUnlessInterrupted(look_ended_, lock,
                                        [&] { return look_of_latest_ >= needed || !is_looking_; }));
  if (look_of_latest_ >= needed) return latest_;
  is_looking_ = true;
  ++looks_begun_;
  const absl::Cleanup end = [&] {
    if (!lock.owns_lock()) lock.lock();
    is_looking_ = false;
    look_ended_.notify_all();
  };
  std::optional<Manifest> known = latest_.value_or(std::nullopt);
  lock.unlock();
  auto found =
      store->Run(FindLatest(settings_.access.keys.get(), Freshness::kStrict, std::move(known)));
  // Those who wait have deadlines of their own, so they look again.
  if (!found.ok()) RETURN_IF_ERROR(CheckNotInterrupted());
  lock.lock();
  look_of_latest_ = looks_begun_;
  return latest_ = std::move(found);
}

StatusOr<Manifest> ServedCollection::Version(std::optional<uint64_t> version) {
  ASSIGN_OR_RETURN(std::optional<Manifest> latest, LatestIfAny());
  if (!latest || latest->is_dropped)
    return Refusal(Refused::kNotFound, Cat("there is no collection ", Quoted(name_)));
  if (!version) return *std::move(latest);
  ASSIGN_OR_RETURN(const std::shared_ptr<ObjectStore> store, Store());
  return store->Run(FindVersion(settings_.access.keys.get(), Freshness::kStrict, version));
}

Status ServedCollection::Write(const std::function<Status(CollectionWriter&)>& work) {
  ASSIGN_OR_RETURN(std::shared_ptr<ObjectStore> store, Store());
  if (etcd_ != nullptr) {
    ASSIGN_OR_RETURN(const std::optional<Manifest> latest, LatestIfAny());
    if (latest ? !latest->arbiter.empty() : settings_.has_heads_in_etcd)
      store = WithHeadInEtcd(std::move(store), location_, *etcd_);
  }
  CollectionWriter writer(std::move(store), location_, settings_.resources, settings_.access);
  return work(writer);
}

StatusOr<std::shared_ptr<ServedCollection>> Collections::Named(const std::string& name) {
  // About what its manifest and its open sources take.
  constexpr uint64_t kCharge = 32 << 10;
  RETURN_IF_ERROR(CheckName(name, "a collection"));
  if (std::shared_ptr<ServedCollection> known = cached_.Find(name)) return known;
  return cached_.Insert(name, std::make_shared<ServedCollection>(name, settings_, etcd_), kCharge);
}

StatusOr<std::vector<std::unique_ptr<ServedCollection>>> Collections::List() const {
  ASSIGN_OR_RETURN(const std::set<std::string> names,
                   ListFolders(Cat(settings_.store, kFolder), settings_.access));
  std::vector<std::unique_ptr<ServedCollection>> all;
  for (const std::string& name : names) {
    if (IsName(name)) all.push_back(std::make_unique<ServedCollection>(name, settings_, etcd_));
  }
  return all;
}

}  // namespace packseek::server
