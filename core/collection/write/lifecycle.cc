#include "collection/write/lifecycle.h"

#include "collection/maintain/retention.h"
#include "collection/model/object_names.h"
#include "collection/write/batch_build.h"
#include "collection/write/field_rules.h"
#include "collection/write/merge.h"
#include "collection/write/schema_limits.h"

namespace packseek {

StatusOr<Outcome> DeclareCollection(Collection& collection, const BatchOptions& options,
                                    const std::map<std::string, uint64_t>& retention) {
  RETURN_IF_ERROR(CheckBatchOptions(options));
  RETURN_IF_ERROR(StartFragmentBuild(collection, options.build).status());
  std::vector<CollectionField> declared;
  AddDeclaredFields(options.build, declared);
  for (const auto& entry : retention) RETURN_IF_ERROR(CheckRetainedTenant(entry.first));
  const Change declare = [&](Draft& draft) -> Status {
    ASSIGN_OR_RETURN(const CollectionSettings settings, SettingsFor(options, draft.base));
    draft.Admit(settings);
    RETURN_IF_ERROR(AddFields(declared, draft.next.fields));
    for (const auto& [tenant, duration] : retention) draft.next.retention[tenant] = duration;
    ASSIGN_OR_RETURN(const bool was_declared, HasDeclaredFields(collection, draft.base));
    const bool is_first = !was_declared && !declared.empty();
    if (is_first)
      draft.next.receipts.Change(std::string(kDeclarationReceipt), EncodeStored(draft.next.commit));
    draft.is_needless = draft.base.version() > 0 && draft.next.retention == draft.base.retention &&
                        !draft.base.is_dropped && !is_first && settings == draft.base.settings &&
                        draft.next.fields == draft.base.fields;
    return OkStatus();
  };
  // What no collection could take must not leave an empty one behind.
  const Manifest none;
  Draft trial = {none, none};
  RETURN_IF_ERROR(declare(trial));
  RETURN_IF_ERROR(CheckSchemaChange(none, trial.next));
  RETURN_IF_ERROR(collection.Establish());
  return collection.Commit({"create"}, declare);
}

StatusOr<bool> HasDeclaredFields(Collection& collection, const Manifest& manifest) {
  ASSIGN_OR_RETURN(
      const std::optional<std::string> receipt,
      collection.Run(manifest.receipts.Get(std::string(kDeclarationReceipt), collection.keys())));
  return receipt.has_value();
}

StatusOr<Outcome> DropCollection(Collection& collection) {
  ASSIGN_OR_RETURN(const Manifest latest, collection.Version());
  RETURN_IF_ERROR(latest.CheckWriterLevel());
  ASSIGN_OR_RETURN(const auto letters, collection.store().List(kDeadLetterFolder));
  for (const ObjectStore::Listed& letter : letters)
    RETURN_IF_ERROR(collection.store().Delete(letter.name));
  return collection.Commit({"drop"}, [](Draft& draft) {
    const Manifest& base = draft.base;
    draft.is_needless = base.is_dropped;
    draft.next = {draft.next.commit, base.floor, base.fence};
    draft.next.commit.rows_deleted = TotalsOf(base.catalog).rows;
    draft.next.is_dropped = true;
    draft.next.arbiter = base.arbiter;
    return OkStatus();
  });
}

}  // namespace packseek
