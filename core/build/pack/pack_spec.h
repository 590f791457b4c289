// What one pack of a build is to be, be it the whole output or a part of a split.
#pragma once

#include <string>

#include "build/schema/table.h"
#include "format/milvus/pack_kind.h"
#include "format/milvus/value_type.h"
#include "index/pack/ngram.h"

namespace packseek {

struct PackSpec {
  // `index` and `type` are as in BuildOptions, and may be empty.
  static StatusOr<PackSpec> Parse(const std::string& field, std::string_view index,
                                  std::string_view type);

  // Settles what the options left open. In a split, `known` is the type that the field has there.
  Status Complete(const Table& table, std::optional<FieldType> known = std::nullopt);

  ValueType value_type() const;
  // Whether its values are read from the rows' JSON, rather than from a flattened column.
  bool takes_json() const { return !root.empty(); }
  // An object that need not be flattened for it; empty if there is none.
  std::string whole_object() const { return type.empty() ? "" : root; }

  std::string field;
  std::string
      root;  // The top-level member of a path into JSON, or a JSON or geometry field itself.
  bool is_path = false;
  std::optional<PackKind> kind;  // None for a bitmap or a sort, whichever suits.
  std::string type;
  bool casts_arrays = false;  // For a path: it indexes the elements of arrays, and no scalars.
  std::string tokenizer;
  GramSizes grams;
  bool keeps_values = false;
  bool is_in_split = false;
  std::string key_path;  // As in Field; empty where that is not known.
};

}  // namespace packseek
