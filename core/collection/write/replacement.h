#pragma once

#include <memory>
#include <string>

#include "collection/write/deletes.h"

namespace packseek {

// The rows that a new fragment replaces: those of its tenant that share the value of one field.
class Replacement {
 public:
  // `fragment` is in the store.
  static StatusOr<std::unique_ptr<Replacement>> Of(Collection& collection, const Fragment& fragment,
                                                   const std::string& field);

  explicit Replacement(Collection& collection) : deleter_(collection, parsed_) {}

  Status DeleteOlderRows(Draft& draft) { return deleter_.Apply(draft); }
  // Of its own rows with one value, all but the last.
  const RowSet& superseded() const { return superseded_; }

 private:
  SearchRequest request_ = {.limit = 0, .all_rows = true};
  ParsedRequest parsed_ = {request_};
  Deleter deleter_;
  RowSet superseded_;
};

}  // namespace packseek
