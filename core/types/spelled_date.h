// Dates as people and programs spell them, beyond ISO 8601. docs/input.md lists the forms.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "types/date.h"
#include "types/spellings.h"

namespace packseek {

struct SpelledDate {
  WideInt nanos = 0;
  bool has_time = false;
  bool has_short_year = false;  // Then 69 to 99 are taken to be before 2000.
};

// None unless all of `text` is a date that exists. Without a zone it is in UTC. `order` is one of
// kDateOrders, and matters only for forms like 01/02/03.
std::optional<SpelledDate> ParseSpelledDate(std::string_view text, Spellings order);

// A time since 1970 is in seconds if it is below this. Each finer unit takes the next three digits.
inline constexpr int64_t kMostEpochSeconds = 100'000'000'000;

// A number as a date: a time since 1970 in the unit that its size shows, or digits like 20240513.
std::optional<SpelledDate> ParseNumberAsDate(std::string_view text);

// Where a date stands at the start of a line of a log, perhaps after a bracket.
struct LeadingDate {
  size_t begin = 0;
  size_t size = 0;
};
std::optional<LeadingDate> FindLeadingDate(std::string_view line);

}  // namespace packseek
