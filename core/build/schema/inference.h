#pragma once

#include <cstdint>

#include "build/input/row_batch.h"
#include "types/field.h"

namespace packseek {

// What a field's values suggest about its type.
class TypeEvidence {
 public:
  TypeEvidence() = default;
  TypeEvidence(const RowBatch& batch, const RowBatch::Column& column);

  void Merge(const TypeEvidence& other);

  // For when all values will be respelled as of `type`, or dates are to be taken as strings.
  void Assume(FieldType type) { assumed_ = type; }
  bool has_impossible_dates() const { return has_impossible_dates_; }
  bool has_negative() const { return has_negative_; }

  // The narrowest type that holds every value.
  FieldType Infer() const;
  // As in Field, were it to have `type`.
  Field::Arity arity() const;
  bool is_mixed(FieldType type) const;

  // The one that finds words in its strings, be they Chinese, Japanese or Korean.
  std::string_view Tokenizer() const;

 private:
  void AddString(std::string_view text);

  FieldType assumed_ = FieldType::kOther;
  uint32_t kinds_ = 0;  // A bit for each RawValue::Kind.
  bool has_negative_ = false;
  bool has_huge_integers_ = false;  // That a double cannot hold.
  bool has_long_integers_ = false;  // That 64 bits cannot hold.
  bool has_fractions_ = false;
  bool has_non_scalars_ = false;
  bool has_non_elements_ = false;
  bool is_untyped_ = false;
  bool has_impossible_dates_ = false;
  uint64_t values_ = 0;
  uint64_t strings_ = 0;
  uint64_t spaces_ = 0;
  uint64_t unspaced_ = 0;  // Characters of scripts that are written without spaces.
  uint64_t chinese_ = 0;
  uint64_t date_shaped_ = 0;
  uint64_t plausible_dates_ = 0;
};

}  // namespace packseek
