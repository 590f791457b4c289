#pragma once

#include <cstdint>

#include "ingest/row_batch.h"
#include "schema/field.h"

namespace packseek {

// What a field's values suggest about its type.
class TypeEvidence {
 public:
  TypeEvidence() = default;
  TypeEvidence(const RowBatch& batch, const RowBatch::Column& column);

  void Merge(const TypeEvidence& other);

  // The narrowest type that holds every value.
  FieldType Infer() const;
  // The one that finds words in its strings, be they Chinese, Japanese or Korean.
  std::string_view Tokenizer() const;

 private:
  void AddString(std::string_view text);

  uint32_t kinds_ = 0;  // A bit for each RawValue::Kind.
  bool has_negative_ = false;
  uint64_t strings_ = 0;
  uint64_t spaces_ = 0;
  uint64_t unspaced_ = 0;  // Characters of scripts that are written without spaces.
  uint64_t chinese_ = 0;
  uint64_t date_shaped_ = 0;
  uint64_t plausible_dates_ = 0;
};

}  // namespace packseek
