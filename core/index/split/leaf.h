#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "index/split/split.h"

namespace packseek {

// The values of one type under one name in a segment: a field, or a variant of a path into JSON.
struct Leaf : Field {
  const tantivy::FieldOptions& options() const { return terms->options(); }

  // What its terms have before their keys.
  std::string TermPrefix() const;
  // Whether its column has just the values that its terms do, so that either can answer. Of
  // strings, a code is then a term's number. Only our own splits are sure to.
  bool has_column_of_terms() const;
  // Null if it has none.
  Task<tantivy::Column*> Column() const;

  // Passes on the key of each value that it has in the stored documents of `rows`.
  using KeyVisitor = std::function<void(uint32_t row, std::string_view key)>;
  Task<> ForEachStored(const RowSet& rows, const KeyVisitor& visit) const;

  SplitSegment* segment = nullptr;
  SegmentField* terms = nullptr;
  bool is_indexed = false;  // False too where a column is to answer in place of the terms.
  std::string path;         // Of a variant.
};

// A field of the schema and, for JSON, a path into it.
struct FieldPath {
  uint32_t field = 0;
  std::string path;
};

// What `name` leads to. Quickwit's `_dynamic` field has every name that no other does.
std::optional<FieldPath> ResolveName(const Split& split, std::string_view name);

std::vector<Leaf> LeavesAt(SplitSegment& segment, const FieldPath& place, std::string_view name);

}  // namespace packseek
