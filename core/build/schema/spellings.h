// How people spell numbers, bools and dates in CSV. No cell can be read alone: 01/02/2024 and 1,234
// mean what the rest of their column shows.
#pragma once

#include <cstdint>

#include "build/input/row_batch.h"
#include "types/field.h"

namespace packseek {

// A set of ways to read a column. If it has two, cells on which they differ are errors.
using Spellings = uint8_t;
inline constexpr Spellings kAllSpellings = 0b11111;

// What the cells of one column show about how they are spelled. That of several chunks can be
// merged.
class SpellingEvidence {
 public:
  SpellingEvidence() = default;
  SpellingEvidence(const RowBatch& batch, const RowBatch::Column& column);

  void Merge(const SpellingEvidence& other);

  // None if the column is best left as it is.
  Spellings Choose(std::string_view decimal, std::string_view dates) const;
  // What its values become: kInt, kFloat, kBool or kDate.
  FieldType TypeUnder(Spellings spellings) const;

 private:
  void Add(std::string_view cell);

  Spellings fitting_ = kAllSpellings;
  Spellings changing_ = 0;
  Spellings giving_fractions_ = 0;
  bool has_points_ = false;
  bool is_only_no_ = true;  // Which is also Norway.
  bool is_between_commas_ = false;
  bool is_between_semicolons_ = false;
};

// Gives the cells of the batch's column their values under `spellings`.
Status Respell(RowBatch& batch, size_t column, Spellings spellings);

}  // namespace packseek
