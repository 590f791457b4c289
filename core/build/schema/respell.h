#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "build/input/row_batch.h"
#include "types/field_type.h"
#include "types/spellings.h"

namespace packseek {

// How to turn what an input says into the values of one field.
struct Reading {
  FieldType type = FieldType::kOther;  // A number, kBool or kDate.
  Spellings spellings = 0;             // Without kRespelled, the values stay as they are.
};

// What a document is to show for a value that its column now has in another form, or not at all.
struct AsWritten {
  uint32_t place = 0;  // Among the column's values before any was dropped.
  bool is_dropped = false;
  bool shows_null = false;  // Otherwise it shows the next two.
  RawValue::Kind kind = RawValue::kString;
  uint64_t payload = 0;
};

// Converts the values of the batch's column, and drops those that stand for null. One that cannot
// be converted stays, for whoever indexes it to refuse. The result is in order.
StatusOr<std::vector<AsWritten>> Respell(RowBatch& batch, size_t column, Reading reading);

}  // namespace packseek
