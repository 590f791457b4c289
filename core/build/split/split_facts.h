#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "build/split/field_job.h"

namespace packseek {

// What indexing has shown of a split's rows.
struct SplitFacts {
  struct Field {
    FieldInfo info;
    bool has_values = false;
    std::string min_key;
    std::string max_key;
    FieldType type_of_values = FieldType::kOther;  // What inference would say, if JSON tells.
  };

  // Of an inferred `schema`, with a result for each of the user's fields.
  static SplitFacts Of(const std::vector<tantivy::FieldOptions>& schema,
                       const std::vector<FieldResult>& results, uint32_t rows);

  uint32_t rows = 0;
  std::vector<Field> fields;
};

// Makes the record that a fragment's split is to hold.
using RecordMaker = std::function<std::string(const SplitFacts&)>;

}  // namespace packseek
