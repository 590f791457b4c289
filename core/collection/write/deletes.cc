#include "collection/write/deletes.h"

#include "collection/model/object_names.h"

namespace packseek {

Status SetDeletes(Collection& collection, Fragment fragment, const RowSet& deleted, Draft& draft) {
  fragment.deleted_rows = deleted.size();
  if (!deleted.empty()) {
    // One with no row left gets a log too, for `repair` to find.
    std::string bytes;
    deleted.Serialize(bytes);
    fragment.deletes.id = collection.NewId(draft.base);
    ASSIGN_OR_RETURN(fragment.deletes.size,
                     collection.PutSealed(DeletesName(fragment.deletes.id, fragment.id), bytes));
  }
  if (fragment.live_rows() == 0) {
    draft.Remove(fragment);
  } else {
    draft.Put(fragment);
  }
  return OkStatus();
}

StatusOr<RowSet> Deleter::Matches(Snapshot& snapshot, Fragment fragment) {
  if (const auto known = matches_.find(fragment.id); known != matches_.end()) return known->second;
  fragment.deletes = {};
  const std::vector<Fragment> one = {fragment};
  ASSIGN_OR_RETURN(const SearchResult result, collection_.Run(snapshot.SearchIn(one, request_)));
  snapshot.Forget();
  return matches_[fragment.id] = RowSet::Of(result.rows.value_or(std::vector<uint32_t>()));
}

Status Deleter::Apply(Draft& draft) {
  Snapshot snapshot(draft.next, collection_.keys());
  // A wrong name or constant is an error even where nothing could match.
  RETURN_IF_ERROR(collection_.Run(snapshot.SearchIn({}, request_)).status());
  ASSIGN_OR_RETURN(const std::vector<Fragment> candidates,
                   collection_.Run(snapshot.Candidates(request_)));
  for (const Fragment& fragment : candidates) {
    ASSIGN_OR_RETURN(const RowSet matches, Matches(snapshot, fragment));
    if (matches.empty()) continue;
    ASSIGN_OR_RETURN(RowSet deleted, collection_.Run(ReadDeletes(fragment, collection_.keys())));
    const uint64_t more = (matches - deleted).size();
    if (more == 0) continue;
    draft.next.commit.rows_deleted += more;
    RETURN_IF_ERROR(SetDeletes(collection_, fragment, deleted |= matches, draft));
  }
  return OkStatus();
}

StatusOr<Outcome> DeleteRows(Collection& collection, const SearchRequest& request,
                             std::string key) {
  const SearchRequest matching = {.where = request.where,
                                  .limit = 0,
                                  .params = request.params,
                                  .all_rows = true,
                                  .select = request.select};
  ASSIGN_OR_RETURN(const ParsedRequest parsed, ParsedRequest::Of(matching));
  if (!parsed.where) return BadRequest("`where` is blank; to delete every row, write `true`");
  Deleter deleter(collection, parsed);
  const bool has_key = !key.empty();
  return collection.Commit({"delete", {}, std::move(key)}, [&](Draft& draft) {
    Status status = deleter.Apply(draft);
    // A retry with the key must not delete rows that came later, so even no match is recorded.
    draft.is_needless = draft.fragments.empty() && !has_key;
    return status;
  });
}

}  // namespace packseek
