// Reading one value of an input as a number, a bool, a date or nothing.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "build/input/row_batch.h"
#include "types/spelled_date.h"
#include "types/spelled_number.h"
#include "types/spellings.h"

namespace packseek {

// A value as its input spells it, without the spaces around it. `scratch` may be used to hold that.
std::string_view CellText(const RawValue& value, std::string& scratch);

// Such as NA and NULL. They stand for null only among numbers, dates or bools.
bool IsUsualNullMarker(std::string_view cell);
bool IsGivenNullMarker(std::string_view cell, const RowBatch& batch);

// `mark` is one of kDecimalMarks. It does not apply to a number of JSON's own.
std::optional<SpelledNumber> ReadNumberCell(const RawValue& value, std::string_view cell,
                                            const RowBatch& batch, Spellings mark);
// With `is_declared`, it also takes what could be something else, as t and 1 could.
std::optional<bool> ReadBoolCell(std::string_view cell, bool is_declared);

// Whether an integer is too long for 64 bits.
bool IsTooLong(const SpelledNumber& number);

}  // namespace packseek
