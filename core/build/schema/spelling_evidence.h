// No value can be read alone: 01/02/2024, 1,234 and NA mean what the rest of their column shows.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "build/input/row_batch.h"
#include "build/schema/inference.h"
#include "io/spill/message.h"

namespace packseek {

// A value that a note can point to.
struct CellSample {
  std::string text;
  std::string place;
};

// How well one way of reading suits the values of a column.
struct SpellingFit {
  // A note lists them only if there are fewer.
  static constexpr size_t kMostStrays = 4;

  void Merge(const SpellingFit& other);
  void AddStray(const CellSample& stray);

  // It is exact if it is 0. After many in a row, most of the next are counted without a look.
  uint64_t misfits = 0;
  std::vector<CellSample> strays;  // The first distinct misfits.

  // Of the values that fit.
  bool changes = false;  // Some value is not yet as its type has it.
  bool has_fractions = false;
  bool has_negative = false;
  bool has_unsigned = false;  // Beyond 2^63.
  std::optional<CellSample> code;
  std::optional<CellSample> long_integer;
  std::optional<CellSample> quoted;  // A plain number that JSON has as a string.
  std::optional<CellSample> short_year;
  std::optional<CellSample> far_date;
  // One value for each currency or percent sign, up to two.
  std::vector<std::string> units;
  std::vector<CellSample> with_units;
};

// What the values of one column show about how they are spelled. That of chunks can be merged.
struct SpellingEvidence {
  // `types` is of the same column.
  static SpellingEvidence Of(const RowBatch& batch, const RowBatch::Column& column,
                             const TypeEvidence& types);

  void Merge(const SpellingEvidence& other);

  SpellingFit point;
  SpellingFit comma;
  SpellingFit bools;
  SpellingFit day_first;
  SpellingFit month_first;
  SpellingFit year_first;

  uint64_t values = 0;  // Without markers of null.
  uint64_t markers = 0;
  std::vector<std::string> marker_texts;  // The first few distinct ones.

  // The first values on which the two marks, or day and month first, disagree.
  std::optional<CellSample> ambiguous_number;
  std::optional<CellSample> ambiguous_date;

  bool is_only_no = true;  // Which is also Norway.
  bool has_points = false;
  bool has_json = false;
  bool is_between_commas = false;
  bool is_between_semicolons = false;
};

PACKSEEK_MEMBERS(CellSample, text, place)
PACKSEEK_MEMBERS(SpellingFit, misfits, strays, changes, has_fractions, has_negative, has_unsigned,
                 code, long_integer, quoted, short_year, far_date, units, with_units)
PACKSEEK_MEMBERS(SpellingEvidence, point, comma, bools, day_first, month_first, year_first, values,
                 markers, marker_texts, ambiguous_number, ambiguous_date, is_only_no, has_points,
                 has_json, is_between_commas, is_between_semicolons)

}  // namespace packseek
