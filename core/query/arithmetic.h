// The operators of the filter language. A value of type kOther is null, and one of type kJson has
// an array or an object as its key.
#pragma once

#include <optional>
#include <string_view>

#include "query/query.h"
#include "types/value.h"

namespace packseek {

// Null for blank text too.
Value ValueOfJson(std::string_view json);
Value ValueOf(const Literal& literal);

// None unless the two are of one kind. Beside a date, a string is read as one. Arrays and objects
// are only equal or not.
std::optional<int> Order(const Value& a, const Value& b);

// Null where there is no answer, as for a string or a division by zero. Integers stay exact while
// they fit 64 bits, and their division drops the fraction.
Value Calculate(std::string_view symbol, const Value& left, const Value& right);

bool NeedsIntegers(std::string_view symbol);

// Whether adding the duration `text` keeps dates in order. Adding months does not: 31 January and
// a month is in March, as in Go.
bool IsSteadyDuration(std::string_view text);

// The operand that applies `symbol`, or its value if both are constants.
StatusOr<Operand> Combine(std::string_view symbol, Operand left, Operand right);

}  // namespace packseek
