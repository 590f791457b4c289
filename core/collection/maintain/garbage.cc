#include "collection/maintain/garbage.h"

#include <algorithm>

#include "collection/maintain/history.h"
#include "collection/maintain/retention.h"
#include "collection/model/object_names.h"
#include "collection/write/batch.h"

namespace packseek {
namespace {

// How long after the grace a writer can still learn whether its commit without a key landed.
constexpr uint64_t kReceiptLife = uint64_t{7} * 24 * 3'600'000;

uint64_t Before(uint64_t time, uint64_t duration) { return time - std::min(time, duration); }

class Collector {
 public:
  Collector(Collection& collection, const GarbageOptions& options, Manifest latest)
      : collection_(collection),
        options_(options),
        latest_(std::move(latest)),
        fence_(Before(std::max(collection.host().now(), latest_.commit.time) + 1, options.grace)),
        receipts_from_(Before(fence_, kReceiptLife)) {}

  StatusOr<Garbage> Run() {
    RETURN_IF_ERROR(ListOldObjects());
    RETURN_IF_ERROR(MarkDeadLetters());
    RETURN_IF_ERROR(AddUsedObjects(collection_, latest_, used_));
    const std::set<std::string> in_latest = used_;
    RETURN_IF_ERROR(MarkKeptVersions());
    MarkLastLogs(in_latest);
    if (!options_.is_dry_run) {
      RETURN_IF_ERROR(RaiseFence());
      RETURN_IF_ERROR(RaiseFloor());
    }
    Garbage garbage = {.oldest_version = oldest_version_};
    ASSIGN_OR_RETURN(garbage.objects, collection_.store().List(kManifestFolder));
    std::erase_if(garbage.objects, [&](const ObjectStore::Listed& object) {
      return NumberInName(kManifestFolder, object.name).value_or(UINT64_MAX) >= oldest_version_;
    });
    for (const OldObject& old : old_objects_) {
      if (!used_.contains(old.object.name)) garbage.objects.push_back(old.object);
    }
    for (size_t i = 0; !options_.is_dry_run && i < garbage.objects.size(); ++i)
      RETURN_IF_ERROR(collection_.store().Delete(garbage.objects[i].name));
    return garbage;
  }

 private:
  struct OldObject {
    ObjectStore::Listed object;
    uint64_t time = 0;
  };

  // Splits go before their logs, and before what they were merged into, so that if gc is cut short,
  // `repair` brings back no row.
  Status ListOldObjects() {
    for (const std::string_view folder :
         {kSplitFolder, kDeletesFolder, kPageFolder, kLayerFolder}) {
      ASSIGN_OR_RETURN(const auto objects, collection_.store().List(folder));
      for (const ObjectStore::Listed& object : objects) {
        const std::optional<Ulid> id = IdInName(folder, object.name);
        if (id && id->time() < fence_) old_objects_.push_back({object, id->time()});
      }
    }
    return OkStatus();
  }

  Status MarkDeadLetters() {
    ASSIGN_OR_RETURN(const std::vector<Fragment> waiting, ListDeadLetters(collection_));
    for (const Fragment& fragment : waiting) {
      used_.insert(SplitName(fragment.split.id));
      receipts_from_ = std::min(receipts_from_, fragment.origin.time());
    }
    return OkStatus();
  }

  Status MarkKeptVersions() {
    return ForEachVersion(collection_, latest_, latest_.floor.oldest_version,
                          [&](const Manifest& manifest) -> StatusOr<bool> {
                            RETURN_IF_ERROR(AddUsedObjects(collection_, manifest, used_));
                            oldest_version_ = manifest.version();
                            // The one before was replaced when this one was made.
                            return manifest.commit.time >= fence_ ||
                                   latest_.version() - oldest_version_ + 1 < options_.kept_versions;
                          });
  }

  // No version uses the log that left a fragment without rows, but while its split is there,
  // `repair` needs it.
  void MarkLastLogs(const std::set<std::string>& in_latest) {
    std::map<std::string, std::string> last_logs;
    for (const OldObject& old : old_objects_) {
      const std::string& name = old.object.name;
      if (name.starts_with(kDeletesFolder)) last_logs[SplitName(FragmentOfLog(name))] = name;
    }
    for (const auto& [split, log] : last_logs) {
      if (used_.contains(split) && !in_latest.contains(split)) used_.insert(log);
    }
  }

  Status RaiseFence() {
    const bool is_needed =
        std::any_of(old_objects_.begin(), old_objects_.end(), [&](const OldObject& old) {
          return old.time >= latest_.fence && !used_.contains(old.object.name);
        });
    if (!is_needed) return OkStatus();
    RETURN_IF_ERROR(collection_
                        .Commit({"gc"},
                                [&](Draft& draft) {
                                  draft.next.fence = std::max(draft.base.fence, fence_);
                                  draft.next.receipts_from =
                                      std::max(draft.base.receipts_from, receipts_from_);
                                  return OkStatus();
                                })
                        .status());
    // Commits that slipped in before the fence may use any old object.
    const uint64_t marked = latest_.version();
    ASSIGN_OR_RETURN(latest_, collection_.Version());
    return ForEachVersion(collection_, latest_, marked + 1,
                          [&](const Manifest& manifest) -> StatusOr<bool> {
                            RETURN_IF_ERROR(AddUsedObjects(collection_, manifest, used_));
                            return true;
                          });
  }

  Status RaiseFloor() {
    while (latest_.floor.oldest_version < oldest_version_) {
      latest_.floor = {latest_.floor.number + 1, oldest_version_};
      const Status created =
          collection_.CreateManifest(NumberedName(kFloorFolder, latest_.floor.number), latest_);
      if (!absl::IsAlreadyExists(created)) RETURN_IF_ERROR(created);
      ASSIGN_OR_RETURN(latest_, collection_.Version());
      collection_.UpdateHint(latest_);
    }
    return OkStatus();
  }

  Collection& collection_;
  const GarbageOptions& options_;
  Manifest latest_;
  uint64_t fence_;
  uint64_t receipts_from_;
  uint64_t oldest_version_ = 0;
  std::vector<OldObject> old_objects_;
  std::set<std::string> used_;
};

StatusOr<uint64_t> Expire(Collection& collection, bool is_dry_run) {
  if (!is_dry_run) {
    ASSIGN_OR_RETURN(const Outcome outcome, DropExpired(collection));
    return outcome.commit.rows_deleted;
  }
  ASSIGN_OR_RETURN(const Manifest latest, collection.Version());
  ASSIGN_OR_RETURN(const std::vector<Fragment> expired, FindExpired(collection, latest));
  uint64_t rows = 0;
  for (const Fragment& fragment : expired) rows += fragment.live_rows();
  return rows;
}

}  // namespace

StatusOr<Garbage> CollectGarbage(Collection& collection, const GarbageOptions& options) {
  ASSIGN_OR_RETURN(const uint64_t rows_expired, Expire(collection, options.is_dry_run));
  ASSIGN_OR_RETURN(Manifest latest, collection.Version());
  while (true) {
    StatusOr<Garbage> garbage = Collector(collection, options, latest).Run();
    if (garbage.ok()) garbage->rows_expired = rows_expired;
    if (!absl::IsNotFound(garbage.status())) return garbage;
    // Another gc may have removed what was being read.
    const uint64_t floor = latest.floor.number;
    ASSIGN_OR_RETURN(latest, collection.Version());
    if (latest.floor.number == floor) return garbage;
  }
}

}  // namespace packseek
