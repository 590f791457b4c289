#include "update/lifecycle.h"

#include "collection/object_names.h"
#include "update/batch_build.h"
#include "update/field_rules.h"
#include "update/merge.h"

namespace packseek {

StatusOr<Outcome> DeclareCollection(Collection& collection, const BatchOptions& options,
                                    const std::map<std::string, uint64_t>& retention) {
  RETURN_IF_ERROR(CheckBatchOptions(options));
  RETURN_IF_ERROR(StartFragmentBuild(collection, options.build).status());
  std::vector<FieldInfo> declared;
  AddDeclaredFields(options.build, declared);
  RETURN_IF_ERROR(collection.Establish());
  return collection.Commit({"create"}, [&](Draft& draft) -> Status {
    ASSIGN_OR_RETURN(const CollectionSettings settings, SettingsFor(options, draft.base));
    draft.Admit(settings);
    RETURN_IF_ERROR(AddFields(declared, draft.next.fields));
    for (const auto& [tenant, duration] : retention) draft.next.retention[tenant] = duration;
    draft.is_needless = draft.base.version() > 0 && draft.next.retention == draft.base.retention &&
                        !draft.base.is_dropped &&
                        EncodeRecord(settings) == EncodeRecord(draft.base.settings) &&
                        EncodeRecord(draft.next.fields) == EncodeRecord(draft.base.fields);
    return OkStatus();
  });
}

StatusOr<Outcome> DropCollection(Collection& collection) {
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
