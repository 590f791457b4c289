// Choosing how to read a column, from what all of its values show. Each guess gets a note, and so
// does a column that is mostly numbers or dates and yet stays strings.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "build/schema/respell.h"
#include "build/schema/table.h"

namespace packseek {

// What is settled about a field before its values are looked at.
struct ReadingRules {
  std::optional<FieldType> declared;
  // The marks and orders that are allowed. With none of a kind, the values decide.
  Spellings given = 0;
  // The mark that the other columns have, for when the values leave it open.
  Spellings usual_mark = 0;
  bool has_pack = false;  // A pack cannot hold far dates.
};

// The bits for the options `decimal` and `dates`.
Spellings GivenSpellings(std::string_view decimal, std::string_view dates);

// The one decimal mark that some of `columns` need, and none contradicts; otherwise 0.
Spellings UsualDecimalMark(const std::vector<ChunkShape::Column>& columns);

Reading ChooseReading(const ChunkShape::Column& column, const ReadingRules& rules,
                      std::vector<std::string>& notes);

}  // namespace packseek
