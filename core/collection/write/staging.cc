#include "collection/write/staging.h"

#include <set>

#include "collection/model/object_names.h"
#include "collection/write/batch_build.h"
#include "collection/write/field_rules.h"

namespace packseek {
namespace {

// Where a fragment's receipt shows that it has been published.
std::string TombstoneOf(const NewFragment& staged) {
  return ReceiptName("", staged.record.fragment.id);
}

StatusOr<std::vector<NewFragment>> ReadStaged(Collection& collection, const Manifest& base,
                                              const std::vector<ObjectRef>& splits) {
  // The catalog is in the order of these.
  std::set<Ulid> origins;
  while (origins.size() < splits.size()) origins.insert(collection.NewId(base));
  std::vector<NewFragment> staged;
  std::set<Ulid> ids;
  for (const ObjectRef& split : splits) {
    ASSIGN_OR_RETURN(FragmentRecord record, ReadFragmentRecord(collection, split));
    if (!record.sources.empty()) return BadRequest(SplitName(split.id), " was not staged");
    if (!ids.insert(record.fragment.id).second)
      return BadRequest(SplitName(split.id), " is named twice");
    record.fragment.origin = origins.extract(origins.begin()).value();
    staged.push_back({std::move(record)});
  }
  return staged;
}

Status CheckUnpublished(Collection& collection, const Manifest& base,
                        const std::vector<NewFragment>& staged) {
  std::vector<std::string> names;
  for (const NewFragment& each : staged) {
    if (each.record.fragment.id.time() < base.receipts_from)
      return BadRequest("fragment ", each.record.fragment.id.text, " was staged too long ago");
    names.push_back(TombstoneOf(each));
  }
  ASSIGN_OR_RETURN(const auto found,
                   collection.Run(base.receipts.GetMany(names, collection.keys())));
  return found.empty() ? OkStatus() : BadRequest(found.size(), " of these were published before");
}

Status Enter(Collection& collection, NewFragment& staged, Draft& draft) {
  const FragmentRecord& record = staged.record;
  if (record.fragment.split.id.time() < draft.base.fence) {
    RETURN_IF_ERROR(staged.Download(collection));
    RETURN_IF_ERROR(staged.UploadFor(draft.base, collection, ObjectStore::Traffic::kIngest));
    staged.bytes = {};
  }
  RETURN_IF_ERROR(
      At(SplitName(record.fragment.split.id), AddFields(record.fields, draft.next.fields)));
  draft.next.receipts.Change(TombstoneOf(staged), EncodeStored(draft.next.commit));
  draft.next.commit.rows_added += record.fragment.rows;
  draft.Put(record.fragment);
  return OkStatus();
}

}  // namespace

StatusOr<Staged> StageFragment(Collection& collection, const BatchOptions& options,
                               const Feed& feed) {
  RETURN_IF_ERROR(CheckBatchOptions(options));
  RETURN_IF_ERROR(collection.Establish());
  ASSIGN_OR_RETURN(const Manifest base, collection.Version());
  StatusOr<BuiltBatch> batch = BuildBatch(collection, base, options, feed);
  if (std::string(batch.status().message()).ends_with(kInputIsEmpty)) return Staged();
  ASSIGN_OR_RETURN(BuiltBatch built, std::move(batch));
  RETURN_IF_ERROR(built.fragment.UploadFor(base, collection, ObjectStore::Traffic::kIngest));
  const FragmentRecord& record = built.fragment.record;
  return Staged{record.fragment.split, DescribeFields(record.fields), std::move(built.report)};
}

StatusOr<Outcome> PublishFragments(Collection& collection, const std::vector<ObjectRef>& splits,
                                   const std::string& key) {
  RETURN_IF_ERROR(CheckBatchOptions({.key = key}));
  if (splits.empty()) return BadRequest("there is nothing to publish");
  std::vector<NewFragment> staged;
  const Intent intent = {.operation = "add", .key = key.empty() ? splits.front().id.text : key};
  return collection.Commit(intent, [&](Draft& draft) -> Status {
    if (staged.empty()) {
      ASSIGN_OR_RETURN(staged, ReadStaged(collection, draft.base, splits));
    }
    RETURN_IF_ERROR(CheckUnpublished(collection, draft.base, staged));
    draft.Admit(staged.front().record.settings);
    for (NewFragment& each : staged) RETURN_IF_ERROR(Enter(collection, each, draft));
    return OkStatus();
  });
}

}  // namespace packseek
