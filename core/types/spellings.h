#pragma once

#include <cstdint>

namespace packseek {

// How a field's values were read from what its input says, as a set of bits. Splits store it, so
// the numbers never change. With both marks or both orders, a value on which they differ is an
// error.
using Spellings = uint16_t;

// Set whenever any other is, except kEpochs: a document may not spell a value as its key does.
inline constexpr Spellings kRespelled = 1;
inline constexpr Spellings kDecimalPoint = 2;
inline constexpr Spellings kDecimalComma = 4;
inline constexpr Spellings kDayFirst = 8;
inline constexpr Spellings kMonthFirst = 16;
inline constexpr Spellings kYearFirst = 32;
// Its dates are packed as PackDate does, rather than being nanoseconds throughout.
inline constexpr Spellings kFarDates = 64;
// Its integers are times since 1970, so they may be compared with dates.
inline constexpr Spellings kEpochs = 128;
// Never stored. The field has no values, so a constant need only be a date in some order.
inline constexpr Spellings kAnyOrder = 256;

inline constexpr Spellings kDecimalMarks = kDecimalPoint | kDecimalComma;
inline constexpr Spellings kDateOrders = kDayFirst | kMonthFirst | kYearFirst;

}  // namespace packseek
