#include "types/date.h"

#include <algorithm>
#include <array>
#include <chrono>

#include <absl/strings/ascii.h>

#include "types/number.h"

namespace packseek {
namespace {

constexpr int64_t kSecondsPerDay = 86'400;
constexpr int64_t kNanosPerMilli = 1'000'000;
// These reach a little beyond the years 1 and 9999.
constexpr int64_t kEarlyMillis = 612'800 * kSecondsPerDay * 1000;
constexpr int64_t kLateMillis = 2'826'400 * kSecondsPerDay * 1000;

// Takes a date's parts from the front of a string, and remembers if one was not there.
class DateReader {
 public:
  explicit DateReader(std::string_view text) : rest_(text) {}

  bool at_digit() const { return !rest_.empty() && absl::ascii_isdigit(rest_.front()); }
  bool read_all() const { return ok_ && rest_.empty(); }

  bool Skip(std::string_view any_of) {
    if (rest_.empty() || any_of.find(rest_.front()) == std::string_view::npos) return false;
    rest_.remove_prefix(1);
    return true;
  }

  int Digits(int count) {
    int value = 0;
    for (; count > 0 && at_digit(); --count, rest_.remove_prefix(1)) {
      value = value * 10 + (rest_.front() - '0');
    }
    ok_ &= count == 0;
    return value;
  }

  int TwoDigitsAfter(std::string_view separator) {
    ok_ &= Skip(separator);
    return Digits(2);
  }

  int FractionInNanos() {
    int nanos = Digits(1);
    for (int place = 1; place < 9; ++place) nanos = nanos * 10 + (at_digit() ? Digits(1) : 0);
    return nanos;
  }

  int OneOrTwoDigits() {
    const int first = Digits(1);
    return at_digit() ? first * 10 + Digits(1) : first;
  }

  // In minutes; none unless a sign comes next.
  std::optional<int> Offset() {
    const bool is_west = Skip("-");
    if (!is_west && !Skip("+")) return std::nullopt;
    const int hours = Digits(2);
    const int minutes = Skip(":") || at_digit() ? Digits(2) : 0;
    return (is_west ? -1 : 1) * (minutes > 59 ? 24 * 60 : hours * 60 + minutes);
  }

  // The place among `names`, three letters each, of the word that comes next.
  int Name(std::string_view names) {
    std::string word;
    for (; !rest_.empty() && absl::ascii_isalpha(rest_.front()); rest_.remove_prefix(1)) {
      word += absl::ascii_tolower(rest_.front());
    }
    word.resize(3, ' ');
    size_t at = 0;
    while (at < names.size() && names.substr(at, 3) != word) at += 3;
    ok_ &= at < names.size();
    return static_cast<int>(at / 3);
  }

  void Read(std::string_view format, DateParts& parts) {
    for (size_t i = 0; i < format.size(); ++i) {
      if (format[i] == '%' && i + 1 < format.size()) {
        ReadPart(format[++i], parts);
      } else {
        ok_ &= Skip(format.substr(i, 1));
        while (format[i] == ' ' && Skip(" ")) continue;
      }
    }
  }

 private:
  void ReadPart(char letter, DateParts& parts) {
    switch (letter) {
      case 'Y': parts.year = Digits(4); break;
      case 'y': parts.year = 1969 + (Digits(2) + 31) % 100; break;
      case 'm': parts.month = OneOrTwoDigits(); break;
      case 'b':
      case 'B':
      case 'h': parts.month = 1 + Name("janfebmaraprmayjunjulaugsepoctnovdec"); break;
      case 'd':
      case 'e': parts.day = OneOrTwoDigits(); break;
      case 'a':
      case 'A': Name("montuewedthufrisatsun"); break;
      case 'H':
      case 'I': parts.hour = OneOrTwoDigits(); break;
      case 'p': parts.hour = parts.hour % 12 + 12 * Name("am pm "); break;
      case 'M': parts.minute = Digits(2); break;
      case 'S': parts.second = Digits(2); break;
      case 'f': parts.nanos = FractionInNanos(); break;
      case 'z':
      case 'Z': parts.zone_minutes = Zone(); break;
      case 'F': Read("%Y-%m-%d", parts); break;
      case 'D': Read("%m/%d/%y", parts); break;
      case 'T': Read("%H:%M:%S", parts); break;
      case 'R': Read("%H:%M", parts); break;
      default: ok_ &= letter == '%' && Skip("%");
    }
  }

  int Zone() {
    constexpr std::array<int, 12> kHoursWest = {0, 0, 0, 0, 4, 5, 5, 6, 6, 7, 7, 8};
    if (const std::optional<int> offset = Offset()) return *offset;
    return -60 * kHoursWest[Name("z  ut utcgmtedtestcdtcstmdtmstpdtpst") % kHoursWest.size()];
  }

  std::string_view rest_;
  bool ok_ = true;
};

void AppendDigits(int64_t value, size_t count, std::string& out) {
  out.append(count, '0');
  for (size_t at = out.size(); value > 0; value /= 10) out[--at] = "0123456789"[value % 10];
}

std::chrono::year_month_day DayOf(WideInt nanos) {
  const auto days = static_cast<int64_t>(FloorDivide(nanos, kSecondsPerDay * kNanosPerSecond));
  return {std::chrono::sys_days(std::chrono::days(days))};
}

}  // namespace

std::optional<WideInt> DateParts::Moment() const {
  const std::chrono::year_month_day date{std::chrono::year(year), std::chrono::month(month),
                                         std::chrono::day(day)};
  if (!date.ok() || hour > 23 || minute > 59 || second > 60 || std::abs(zone_minutes) >= 24 * 60)
    return std::nullopt;
  const int64_t days = std::chrono::sys_days(date).time_since_epoch().count();
  const int64_t minutes = hour * 60 + minute - zone_minutes;
  return WideInt{days * kSecondsPerDay + minutes * 60 + second} * kNanosPerSecond + nanos;
}

ParsedDate ParseDate(std::string_view text) {
  if (text.size() < 10 || text[4] != '-') return {};
  DateReader reader(text);
  DateParts parts;
  parts.year = reader.Digits(4);
  parts.month = reader.TwoDigitsAfter("-");
  parts.day = reader.TwoDigitsAfter("-");
  if (reader.Skip("Tt ")) {
    parts.hour = reader.Digits(2);
    parts.minute = reader.TwoDigitsAfter(":");
    if (reader.Skip(":")) {
      parts.second = reader.Digits(2);
      if (reader.Skip(".")) parts.nanos = reader.FractionInNanos();
    }
    if (!reader.Skip("Zz")) parts.zone_minutes = reader.Offset().value_or(0);
  }
  return reader.read_all() ? ParsedDate{true, parts.Moment()} : ParsedDate();
}

std::optional<WideInt> ParseRfc3339(std::string_view text) {
  constexpr size_t kUpToSeconds = std::string_view("2024-05-01T12:00:00").size();
  if (text.size() <= kUpToSeconds || text[kUpToSeconds - 3] != ':') return std::nullopt;
  const bool has_zone =
      text.find_last_of("Zz") == text.size() - 1 ||
      (text.find_last_of("+-") == text.size() - 6 && text[text.size() - 3] == ':');
  return has_zone ? ParseDate(text).nanos : std::nullopt;
}

std::optional<WideInt> ParseDateAs(std::string_view text, std::string_view format) {
  DateReader reader(text);
  DateParts parts;
  reader.Read(format, parts);
  return reader.read_all() ? parts.Moment() : std::nullopt;
}

std::optional<WideInt> ParseRfc2822(std::string_view text) {
  const std::string day = text.find(',') == 3 ? "%a, %d %b %Y " : "%d %b %Y ";
  const std::optional<WideInt> with_seconds = ParseDateAs(text, day + "%T %z");
  return with_seconds ? with_seconds : ParseDateAs(text, day + "%R %z");
}

std::optional<WideInt> ParseUnixTime(std::string_view text) {
  constexpr WideInt kEarliest = 72'057'595;
  constexpr WideInt kLatest = 8'589'934'591;
  const size_t point = std::min(text.find('.'), text.size());
  const WideInt whole = ParseInteger<int64_t>(text.substr(0, point)).value_or(0);
  if (point < text.size()) {
    DateReader reader(text.substr(point + 1));
    const int nanos = reader.FractionInNanos();
    while (reader.at_digit()) reader.Digits(1);
    if (!reader.read_all() || whole < kEarliest || whole > kLatest) return std::nullopt;
    return whole * kNanosPerSecond + nanos;
  }
  for (int64_t per_second = 1; per_second <= kNanosPerSecond; per_second *= 1000) {
    if (whole >= kEarliest * per_second && whole <= kLatest * per_second) {
      return whole * (kNanosPerSecond / per_second);
    }
  }
  return std::nullopt;
}

int64_t PackDate(WideInt nanos) {
  if (!IsFarDate(nanos)) return static_cast<int64_t>(nanos);
  const int64_t edge = nanos < 0 ? kFirstNearDate : kLastNearDate + 1;
  const WideInt millis = FloorDivide(nanos - edge, kNanosPerMilli);
  return edge + static_cast<int64_t>(std::clamp<WideInt>(millis, -kEarlyMillis, kLateMillis));
}

WideInt UnpackDate(int64_t packed) {
  if (!IsFarDate(packed)) return packed;
  const int64_t edge = packed < 0 ? kFirstNearDate : kLastNearDate + 1;
  const int64_t millis = packed - edge;
  // Other writers may use all 64 bits for nanoseconds, and their extremes are read as such.
  if (millis < -kEarlyMillis || millis > kLateMillis) return packed;
  return edge + WideInt{millis} * kNanosPerMilli;
}

std::pair<WideInt, WideInt> SameUnit(WideInt nanos, int64_t unit) {
  const WideInt cut = nanos / unit * unit;
  return {cut > 0 ? cut : cut - (unit - 1), cut < 0 ? cut : cut + (unit - 1)};
}

int64_t MonthOf(WideInt nanos) {
  const std::chrono::year_month_day date = DayOf(nanos);
  return int64_t{static_cast<int>(date.year())} * 12 + static_cast<unsigned>(date.month()) - 1;
}

WideInt StartOfMonth(int64_t month) {
  return DateParts{static_cast<int>(month / 12), static_cast<int>(month % 12) + 1}
      .Moment()
      .value_or(0);
}

void AppendDate(WideInt nanos, std::string& out) {
  const auto seconds = static_cast<int64_t>(FloorDivide(nanos, kNanosPerSecond));
  const int64_t time = (seconds % kSecondsPerDay + kSecondsPerDay) % kSecondsPerDay;
  const std::chrono::year_month_day date = DayOf(nanos);

  const auto append = [&](char separator, int64_t two_digits) {
    out += separator;
    AppendDigits(two_digits, 2, out);
  };
  const int year = static_cast<int>(date.year());
  AppendDigits(year, year > 9999 ? 5 : 4, out);
  append('-', static_cast<unsigned>(date.month()));
  append('-', static_cast<unsigned>(date.day()));
  append('T', time / 3600);
  append(':', time / 60 % 60);
  append(':', time % 60);
  if (auto fraction = static_cast<int64_t>(nanos - WideInt{seconds} * kNanosPerSecond)) {
    size_t decimals = 9;
    for (; fraction % 1000 == 0; fraction /= 1000) decimals -= 3;
    out += '.';
    AppendDigits(fraction, decimals, out);
  }
  out += 'Z';
}

}  // namespace packseek
