// The constants with which a field of times can be compared.
#pragma once

#include <optional>
#include <vector>

#include "query/key_filter.h"
#include "types/date.h"

namespace packseek {

// Whether `literal` could be a date for `field` that only ParseSpelledConstant can tell.
bool MayBeSpelledDate(const Field& field, const Literal& literal);

// Reads it as the field's own values were read. None if it is no date, or could be either of two.
std::optional<WideInt> ParseSpelledConstant(const Field& field, const Literal& literal);

// The codes of the integers that, as times since 1970 in any unit, are from `first` to `last`.
std::vector<CodeRange> EpochsBetween(WideInt first, WideInt last);

}  // namespace packseek
