#pragma once

#include <map>

#include "collection/read/snapshot.h"
#include "collection/write/collection.h"

namespace packseek {

// Deletes the rows that match the `where` and the `select` of `request`.
StatusOr<Outcome> DeleteRows(Collection& collection, const SearchRequest& request, std::string key);

// Deletes the rows that match one request, in each draft that it is given.
class Deleter {
 public:
  Deleter(Collection& collection, const ParsedRequest& request)
      : collection_(collection), request_(request) {}

  Status Apply(Draft& draft);

 private:
  StatusOr<RowSet> Matches(Snapshot& snapshot, Fragment fragment);

  Collection& collection_;
  const ParsedRequest& request_;
  std::map<Ulid, RowSet> matches_;  // By fragment, among all its rows, so they hold on any base.
};

// Gives `fragment` a new log, with all of `deleted`, and enters it in the draft.
Status SetDeletes(Collection& collection, Fragment fragment, const RowSet& deleted, Draft& draft);

}  // namespace packseek
