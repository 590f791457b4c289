#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace packseek {

// Holds every 64-bit integer, signed or not, and every date in nanoseconds.
__extension__ using WideInt = __int128;

inline constexpr int64_t kNanosPerSecond = 1'000'000'000;
inline constexpr int64_t kNanosPerDay = 86'400 * kNanosPerSecond;
inline constexpr int64_t kNanosPerMicro = 1000;

constexpr WideInt FloorDivide(WideInt value, WideInt divisor) {
  return value / divisor - (value % divisor < 0 ? 1 : 0);
}

// A date is stored in 64 bits: as nanoseconds from 1 November 1677 to 31 January 2262, and beyond
// either end as milliseconds from that end. So the years 1 to 9999 fit, in order.
inline constexpr int64_t kFirstNearDate = -106'711 * kNanosPerDay;
inline constexpr int64_t kLastNearDate = 106'682 * kNanosPerDay - 1;
constexpr bool IsFarDate(WideInt nanos) { return nanos < kFirstNearDate || nanos > kLastNearDate; }
int64_t PackDate(WideInt nanos);
WideInt UnpackDate(int64_t packed);

// A time as a calendar and a clock show it.
struct DateParts {
  // None if there is no such time. A leap second, 60, counts as the first of the next minute.
  std::optional<WideInt> Moment() const;

  int year = 1970;
  int month = 1;
  int day = 1;
  int hour = 0;
  int minute = 0;
  int second = 0;
  int nanos = 0;
  int zone_minutes = 0;
};

struct ParsedDate {
  bool has_shape = false;        // It is spelled like a date, even if like 30 February.
  std::optional<WideInt> nanos;  // Since 1970, if there is such a moment.
};

// Reads `YYYY-MM-DD`, optionally followed by `T` or a space and `hh:mm[:ss[.fraction]]`, and then
// optionally by `Z` or an offset. Without either it is UTC.
ParsedDate ParseDate(std::string_view text);

// Seconds since 1970, or thousandths, millionths or billionths: whichever falls in 1972 to 2242.
std::optional<WideInt> ParseUnixTime(std::string_view text);
std::optional<WideInt> ParseRfc2822(std::string_view text);
// By a format of strptime's, with `%f` for a fraction and `%z` for a zone.
std::optional<WideInt> ParseDateAs(std::string_view text, std::string_view format);
// Only the whole form, with seconds and a zone. Tantivy takes such a string in JSON for a date.
std::optional<WideInt> ParseRfc3339(std::string_view text);

// The first and last moments that cutting toward 1970 makes the same multiple of `unit` as `nanos`.
std::pair<WideInt, WideInt> SameUnit(WideInt nanos, int64_t unit);

// Months are numbered from January of the year 0.
int64_t MonthOf(WideInt nanos);
WideInt StartOfMonth(int64_t month);

// Appends RFC 3339 in UTC, with 0, 3, 6 or 9 decimals.
void AppendDate(WideInt nanos, std::string& out);

}  // namespace packseek
