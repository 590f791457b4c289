#include "collection/maintain/repair.h"

#include <algorithm>

#include "collection/maintain/history.h"
#include "collection/model/object_names.h"
#include "collection/read/open_fragment.h"
#include "collection/write/batch.h"
#include "collection/write/catalog_editor.h"
#include "collection/write/deletes.h"
#include "collection/write/field_rules.h"
#include "collection/write/fragment_record.h"
#include "collection/write/layer_writer.h"
#include "collection/write/schema_limits.h"
#include "index/listing.h"

namespace packseek {
namespace {

// As opposed to a store that cannot be reached, or a wrong key: no repair may start from those.
bool IsLoss(const Status& status) {
  return absl::IsNotFound(status) || absl::IsDataLoss(status) || absl::IsFailedPrecondition(status);
}

Status ReadAllOf(Collection& collection, const FileMap& map) {
  return collection.Run(map.List("", collection.keys())).status();
}

// A split that was never committed may be past a limit.
Status AddFieldsIfRoom(const FragmentRecord& record, Manifest& manifest) {
  const Manifest before = {.retention = manifest.retention, .fields = manifest.fields};
  Manifest after = before;
  RETURN_IF_ERROR(AddFields(record.fields, after.fields));
  RETURN_IF_ERROR(CheckSchemaChange(before, after));
  manifest.fields = std::move(after.fields);
  return OkStatus();
}

class Repairer {
 public:
  explicit Repairer(Collection& collection) : collection_(collection) {}

  StatusOr<Repaired> Run() {
    RETURN_IF_ERROR(ListObjects());
    RETURN_IF_ERROR(FindSurvivor());
    if (!survivor_ && objects_[kSplitFolder].empty())
      return absl::NotFoundError("there is no collection here");
    Manifest next = survivor_.value_or(Manifest());
    ASSIGN_OR_RETURN(const bool has_catalog, HasWholeCatalog(next));
    ASSIGN_OR_RETURN(const bool has_aux, KeepIfWhole(next.aux, "the aux files"));
    ASSIGN_OR_RETURN(const bool has_receipts, KeepIfWhole(next.receipts, "the ids of commits"));

    const StatusOr<Manifest> found = collection_.Version();
    const std::string arbiter = collection_.store().arbiter();
    const bool moves_head = std::exchange(next.arbiter, arbiter) != arbiter;
    if (moves_head)
      RETURN_IF_ERROR(
          collection_.store().CheckCreate(Cat(kTrialFolder, collection_.NewId(next).text)));
    if (has_catalog && has_aux && has_receipts && !moves_head && found.ok() &&
        found->version() == next.version()) {
      collection_.UpdateHint(*found);
      return Repaired{true, next.version(), TotalsOf(next.catalog)};
    }
    if (!has_catalog) RETURN_IF_ERROR(RebuildCatalog(next));
    RETURN_IF_ERROR(Publish(next));
    return Repaired{false, next.version(), TotalsOf(next.catalog), std::move(losses_)};
  }

 private:
  Status ListObjects() {
    for (const std::string_view folder :
         {kManifestFolder, kFloorFolder, kSplitFolder, kDeletesFolder}) {
      ASSIGN_OR_RETURN(objects_[folder], collection_.store().List(folder));
      for (const ObjectStore::Listed& object : objects_[folder]) names_.insert(object.name);
    }
    return OkStatus();
  }

  uint64_t HighestIn(std::string_view folder) {
    uint64_t highest = 0;
    for (const ObjectStore::Listed& object : objects_[folder])
      highest = std::max(highest, NumberInName(folder, object.name).value_or(0));
    return highest;
  }

  // The newest manifest that can be read, wherever it is.
  Status FindSurvivor() {
    const auto consider = [&](const std::string& name) -> StatusOr<bool> {
      StatusOr<std::optional<Manifest>> read =
          collection_.Run(ReadManifest(name, collection_.keys()));
      if (IsLoss(read.status())) return false;
      ASSIGN_OR_RETURN(const std::optional<Manifest> manifest, std::move(read));
      if (manifest) RETURN_IF_ERROR(manifest->CheckWriterLevel());
      if (manifest) last_floor_ = std::max(last_floor_, manifest->floor.number);
      if (manifest && (!survivor_ || manifest->version() > survivor_->version()))
        survivor_ = manifest;
      return manifest.has_value();
    };
    RETURN_IF_ERROR(consider(std::string(kHintName)).status());
    for (const std::string_view folder : {kFloorFolder, kManifestFolder}) {
      bool is_read = false;
      for (auto object = objects_[folder].rbegin(); !is_read && object != objects_[folder].rend();
           ++object) {
        ASSIGN_OR_RETURN(is_read, consider(object->name));
      }
    }
    last_version_ = std::max(HighestIn(kManifestFolder), survivor_ ? survivor_->version() : 0);
    last_floor_ = std::max(last_floor_, HighestIn(kFloorFolder));
    if (!survivor_)
      losses_.emplace_back("aux files, retention, and the ids of batches that were merged");
    if (survivor_ && survivor_->version() < last_version_)
      losses_.push_back(
          Cat("changes to aux files and retention after version ", survivor_->version()));
    return OkStatus();
  }

  StatusOr<bool> HasWholeCatalog(const Manifest& manifest) {
    if (!survivor_ || manifest.version() < last_version_) return false;
    // A floor is a copy of an old version. If nothing else is left, later ones have been lost.
    if (!names_.contains(NumberedName(kManifestFolder, manifest.version()))) return false;
    const auto fragments = collection_.Run(collection_.catalog().FindAll(manifest.catalog));
    if (IsLoss(fragments.status())) return false;
    RETURN_IF_ERROR(fragments.status());
    bool is_whole = true;
    for (const Fragment& fragment : *fragments) {
      Status status = collection_.Run(ReadDeletes(fragment, collection_.keys())).status();
      if (status.ok()) status = ReadFragmentRecord(collection_, fragment.split).status();
      if (!IsLoss(status)) RETURN_IF_ERROR(status);
      if (status.ok()) continue;
      losses_.push_back(Cat("part of fragment ", fragment.id.text, ", of ", fragment.live_rows(),
                            " rows: ", status.message()));
      is_whole = false;
    }
    return is_whole;
  }

  StatusOr<bool> KeepIfWhole(FileMap& map, std::string_view what) {
    const Status status = ReadAllOf(collection_, map);
    if (status.ok()) return true;
    if (!IsLoss(status)) return status;
    // An older layer would bring back what a lost one had changed.
    map.layers.clear();
    losses_.push_back(Cat(what, ", but for the latest changes: ", status.message()));
    return false;
  }

  Status ReadRecords() {
    ASSIGN_OR_RETURN(const std::vector<Fragment> waiting, ListDeadLetters(collection_));
    for (const ObjectStore::Listed& object : objects_[kSplitFolder]) {
      const std::optional<Ulid> id = IdInName(kSplitFolder, object.name);
      if (!id) continue;
      const StatusOr<FragmentRecord> record = ReadFragmentRecord(collection_, {*id, object.size});
      if (!IsLoss(record.status())) RETURN_IF_ERROR(record.status());
      if (!record.ok()) losses_.emplace_back(record.status().message());
      if (record.ok()) records_[record->fragment.id] = *record;
    }
    // Those are left to `recover`.
    for (const Fragment& fragment : waiting) records_.erase(fragment.id);
    for (const ObjectStore::Listed& object : objects_[kDeletesFolder]) {
      const std::optional<Ulid> id = IdInName(kDeletesFolder, object.name);
      if (id) logs_[FragmentOfLog(object.name)].push_back({*id, object.size});
    }
    return OkStatus();
  }

  // A merge carries later deletes over when it commits, so one that has not, never did.
  bool WasAbandoned(const FragmentRecord& merged) {
    const auto has_later_log = [&](const MergedFrom& source) {
      const std::vector<ObjectRef>& logs = logs_[source.fragment];
      return records_.contains(source.fragment) && !logs.empty() && source.deletes < logs.back().id;
    };
    return logs_[merged.fragment.id].empty() &&
           std::any_of(merged.sources.begin(), merged.sources.end(), has_later_log);
  }

  // It and all that it was merged from, as far as their records tell.
  void AddAncestry(const Ulid& id, std::set<Ulid>& ids) const {
    const auto record = records_.find(id);
    if (!ids.insert(id).second || record == records_.end()) return;
    for (const MergedFrom& source : record->second.sources) AddAncestry(source.fragment, ids);
  }

  // Of fragments that have rows in common, the newest.
  std::vector<FragmentRecord> ChooseRecords() {
    std::vector<FragmentRecord> chosen;
    std::set<Ulid> covered;
    std::set<std::string> keys;
    for (auto entry = records_.rbegin(); entry != records_.rend(); ++entry) {
      const FragmentRecord& record = entry->second;
      std::set<Ulid> own = {record.fragment.origin};
      own.erase(record.fragment.id);
      AddAncestry(record.fragment.id, own);
      const bool overlaps =
          std::any_of(own.begin(), own.end(), [&](const Ulid& id) { return covered.contains(id); });
      if (overlaps || WasAbandoned(record) || keys.contains(record.key)) continue;
      for (const Ulid& id : own) {
        if (records_.contains(id) && !records_[id].key.empty()) keys.insert(records_[id].key);
      }
      covered.merge(own);
      chosen.push_back(record);
    }
    std::reverse(chosen.begin(), chosen.end());
    return chosen;
  }

  StatusOr<RowSet> AllDeletes(Fragment fragment) {
    RowSet all;
    for (const ObjectRef& log : logs_[fragment.id]) {
      fragment.deletes = log;
      const StatusOr<RowSet> deleted = collection_.Run(ReadDeletes(fragment, collection_.keys()));
      if (!IsLoss(deleted.status())) RETURN_IF_ERROR(deleted.status());
      if (!deleted.ok())
        losses_.push_back(Cat("a delete, whose rows may be back: ", deleted.status().message()));
      all |= deleted.value_or(RowSet());
    }
    return all;
  }

  Status RebuildCatalog(Manifest& next) {
    RETURN_IF_ERROR(ReadRecords());
    losses_.emplace_back(
        "which uploads were committed: a batch or a delete that was cut short now counts, and "
        "rows that retention dropped are back until the next gc");
    next.catalog.clear();
    Draft draft = {next, next};
    if (!records_.empty()) {
      const FragmentRecord& newest = records_.rbegin()->second;
      draft.next.settings = newest.settings;
      draft.next.commit.time = std::max(next.commit.time, newest.fragment.id.time());
    }
    for (const FragmentRecord& record : ChooseRecords()) {
      if (const Status fits = AddFieldsIfRoom(record, draft.next); !fits.ok()) {
        losses_.push_back(Cat(SplitName(record.fragment.split.id), ": ", fits.message()));
        continue;
      }
      ASSIGN_OR_RETURN(const RowSet deleted, AllDeletes(record.fragment));
      RETURN_IF_ERROR(SetDeletes(collection_, record.fragment, deleted, draft));
    }
    for (const auto& [id, record] : records_) {
      const LogEntry receipt = {
          last_version_ + 1, id.time(),           record.fragment.origin, "add",
          record.key,        record.fragment.rows};
      if (record.sources.empty())
        draft.next.receipts.Change(ReceiptName(record.key, receipt.id), EncodeStored(receipt));
    }
    ASSIGN_OR_RETURN(draft.next.catalog, EditCatalog(collection_, draft.next, draft.fragments));
    RETURN_IF_ERROR(Settle(collection_, draft.next, draft.next.receipts));
    draft.next.is_dropped = false;
    next = std::move(draft.next);
    return OkStatus();
  }

  // Readers come to the new version by the floors, from wherever they start.
  Status Publish(Manifest& next) {
    const Ulid id = collection_.NewId(next);
    next.commit = {last_version_ + 1, id.time(), id, "repair"};
    next.floor = {last_floor_ + 1, next.version()};
    RETURN_IF_ERROR(
        collection_.CreateManifest(NumberedName(kManifestFolder, next.version()), next));
    for (uint64_t number = next.floor.number; number > 0; --number)
      RETURN_IF_ERROR(
          collection_.PutSealed(NumberedName(kFloorFolder, number), EncodeStored(next)).status());
    return collection_.PutSealed(std::string(kHintName), EncodeStored(next)).status();
  }

  Collection& collection_;
  std::map<std::string_view, std::vector<ObjectStore::Listed>> objects_;  // By folder.
  std::set<std::string> names_;
  std::optional<Manifest> survivor_;
  uint64_t last_version_ = 0;
  uint64_t last_floor_ = 0;
  std::map<Ulid, FragmentRecord> records_;
  std::map<Ulid, std::vector<ObjectRef>> logs_;  // By fragment, the oldest first.
  std::vector<std::string> losses_;
};

}  // namespace

StatusOr<Repaired> Repair(Collection& collection) { return Repairer(collection).Run(); }

StatusOr<Totals> VerifyCollection(Collection& collection) {
  ASSIGN_OR_RETURN(const Manifest latest, collection.Version());
  ASSIGN_OR_RETURN(const auto fragments,
                   collection.Run(collection.catalog().FindAll(latest.catalog)));
  for (const Fragment& fragment : fragments) {
    const std::string name = SplitName(fragment.split.id);
    RETURN_IF_ERROR(collection.Run(Verify(collection.keys()).In(name)).status());
    RETURN_IF_ERROR(collection.Run(OpenFragment::Open(fragment, collection.keys())).status());
  }
  RETURN_IF_ERROR(ReadAllOf(collection, latest.aux));
  RETURN_IF_ERROR(ReadAllOf(collection, latest.receipts));
  return TotalsOf(latest.catalog);
}

}  // namespace packseek
