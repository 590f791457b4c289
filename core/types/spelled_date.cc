#include "types/spelled_date.h"

#include <algorithm>
#include <array>
#include <string>

#include <absl/strings/ascii.h>

#include "types/number.h"

namespace packseek {
namespace {

constexpr std::array<std::string_view, 12> kMonthNames = {
    "january", "february", "march",     "april",   "may",      "june",
    "july",    "august",   "september", "october", "november", "december"};
constexpr std::array<std::string_view, 7> kWeekdayNames = {
    "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};

struct ZoneName {
  std::string_view name;
  int hours = 0;
};

// Names that mean several offsets, as IST does, are left out. Those of RFC 2822 are North
// America's.
constexpr std::array<ZoneName, 31> kZoneNames = {{
    {"z", 0},     {"ut", 0},    {"utc", 0},   {"gmt", 0},  {"est", -5}, {"edt", -4},  {"cst", -6},
    {"cdt", -5},  {"mst", -7},  {"mdt", -6},  {"pst", -8}, {"pdt", -7}, {"akst", -9}, {"akdt", -8},
    {"hst", -10}, {"wet", 0},   {"west", 1},  {"bst", 1},  {"cet", 1},  {"cest", 2},  {"eet", 2},
    {"eest", 3},  {"msk", 3},   {"hkt", 8},   {"sgt", 8},  {"jst", 9},  {"kst", 9},   {"aest", 10},
    {"aedt", 11}, {"nzst", 12}, {"nzdt", 13},
}};

// Reads a date from the front of a string. A method that returns false may have moved on, so where
// there is another way, it is called through Try.
class SpelledDateReader {
 public:
  SpelledDateReader(std::string_view text, Spellings order) : rest_(text), order_(order) {}

  std::optional<SpelledDate> Read() {
    Try(&SpelledDateReader::Weekday);
    if (!Try(&SpelledDateReader::YearAfterTime) && !Try(&SpelledDateReader::CompactDayAndTime)) {
      if (!Try(&SpelledDateReader::DayInNumbers) && !Try(&SpelledDateReader::DayBeforeMonthName) &&
          !Try(&SpelledDateReader::DayAfterMonthName) && !Try(&SpelledDateReader::MonthAlone))
        return std::nullopt;
      Try(&SpelledDateReader::Time);
    }
    const std::optional<WideInt> nanos = parts_.Moment();
    if (!nanos || parts_.year == 0) return std::nullopt;
    return SpelledDate{*nanos, has_time_, has_short_year_};
  }

  std::string_view rest() const { return rest_; }

 private:
  bool Try(bool (SpelledDateReader::*read)()) {
    SpelledDateReader copy = *this;
    if (!(copy.*read)()) return false;
    *this = copy;
    return true;
  }

  bool Skip(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  // Takes any run of these characters, and says whether there was one.
  bool SkipAny(std::string_view marks) {
    const size_t count = std::min(rest_.find_first_not_of(marks), rest_.size());
    rest_.remove_prefix(count);
    return count > 0;
  }

  size_t digits_ahead() const {
    return std::min(rest_.find_first_not_of("0123456789"), rest_.size());
  }

  int Digits(size_t count) {
    const int value = ParseInteger<int>(rest_.substr(0, count)).value_or(0);
    rest_.remove_prefix(count);
    return value;
  }

  bool Number(size_t fewest_digits, size_t most_digits, int& value) {
    const size_t count = digits_ahead();
    if (count < fewest_digits || count > most_digits) return false;
    value = Digits(count);
    return true;
  }

  std::string Word() {
    std::string word;
    for (; !rest_.empty() && absl::ascii_isalpha(rest_.front()); rest_.remove_prefix(1))
      word += absl::ascii_tolower(rest_.front());
    return word;
  }

  // The place among `names`, from 1, of the one that comes next, whole or cut short; otherwise 0.
  template <size_t kCount>
  int Name(const std::array<std::string_view, kCount>& names) {
    const std::string word = Word();
    Skip(".");
    for (size_t i = 0; i < kCount && word.size() >= 3; ++i) {
      if (names[i].starts_with(word)) return static_cast<int>(i + 1);
    }
    return 0;
  }

  bool Weekday() { return Name(kWeekdayNames) != 0 && SkipAny(", "); }
  bool MonthName() { return (parts_.month = Name(kMonthNames)) != 0; }

  bool DayOfMonth() {
    if (!Number(1, 2, parts_.day)) return false;
    static_cast<void>(Skip("st") || Skip("nd") || Skip("rd") || Skip("th"));
    return true;
  }

  bool Year() {
    if (Number(4, 4, parts_.year)) return true;
    has_short_year_ = Number(2, 2, parts_.year);
    parts_.year += parts_.year < 69 ? 2000 : 1900;
    return has_short_year_;
  }

  bool DayInNumbers() {
    const size_t first_size = digits_ahead();
    const std::string_view mark = rest_.substr(first_size, 1);
    if (mark != "-" && mark != "/" && mark != ".") return false;
    if (first_size == 4 || order_ == kYearFirst) {
      return Year() && Skip(mark) && (Number(1, 2, parts_.month) || MonthName()) && Skip(mark) &&
             Number(1, 2, parts_.day);
    }
    const size_t before = rest_.size();
    const bool is_day_first = order_ == kDayFirst || mark == ".";
    if (!Number(1, 2, is_day_first ? parts_.day : parts_.month) || !Skip(mark) ||
        !Number(1, 2, is_day_first ? parts_.month : parts_.day) || !Skip(mark) || !Year())
      return false;
    // 1.2.10 is a version, and 1-2-10 a code.
    return !has_short_year_ || mark == "/" || before - rest_.size() == 8;
  }

  bool DayBeforeMonthName() {
    if (!DayOfMonth()) return false;
    SkipAny(" -/.");
    if (!MonthName()) return false;
    SkipAny(" -/,");
    return Year() && !(has_short_year_ && rest_.starts_with(':'));
  }

  bool DayAfterMonthName() {
    // In "May 13 10:00:00", the 10 is no year.
    return MonthName() && SkipAny(" -/") && DayOfMonth() && SkipAny(" -/,") && Year() &&
           !rest_.starts_with(':');
  }

  bool MonthAlone() { return MonthName() && SkipAny(" -,") && Number(4, 4, parts_.year); }

  // As asctime and `date` have it: May 13 10:00:00 UTC 2024.
  bool YearAfterTime() {
    return MonthName() && SkipAny(" ") && DayOfMonth() && Time() && SkipAny(" ") &&
           Number(4, 4, parts_.year);
  }

  // 20240513T100000Z
  bool CompactDayAndTime() {
    if (digits_ahead() != 8) return false;
    parts_ = {Digits(4), Digits(2), Digits(2)};
    if (!Skip("T") || digits_ahead() != 6) return false;
    for (int* part : {&parts_.hour, &parts_.minute, &parts_.second}) *part = Digits(2);
    Try(&SpelledDateReader::Fraction);
    Try(&SpelledDateReader::Zone);
    return has_time_ = true;
  }

  bool Time() {
    if (!Skip("T") && !Skip("t") && !Skip(":") && !Skip(" at ") && !SkipAny(", ")) return false;
    if (!Number(1, 2, parts_.hour) || !Skip(":") || !Number(2, 2, parts_.minute)) return false;
    if (Try(&SpelledDateReader::Seconds)) Try(&SpelledDateReader::Fraction);
    Try(&SpelledDateReader::HalfOfDay);
    Try(&SpelledDateReader::Zone);
    return has_time_ = true;
  }

  bool Seconds() { return Skip(":") && Number(2, 2, parts_.second); }

  bool Fraction() {
    if ((!Skip(".") && !Skip(",")) || digits_ahead() == 0) return false;
    for (int place = 0; place < 9; ++place)
      parts_.nanos = parts_.nanos * 10 + (digits_ahead() > 0 ? Digits(1) : 0);
    SkipAny("0123456789");
    return true;
  }

  bool HalfOfDay() {
    static_cast<void>(SkipAny(" ") || Skip("\u202F"));
    const std::string word = Word();
    if ((word != "am" && word != "pm") || (parts_.hour > 12 && word == "am")) return false;
    parts_.hour = parts_.hour % 12 + (word == "pm" ? 12 : 0);
    return true;
  }

  // A name, an offset, or both: UTC, +02:00, GMT+0200 (CEST), +0200 CEST, +02:00[Europe/Paris].
  bool Zone() {
    SkipAny(" ");
    const bool has_name = Try(&SpelledDateReader::ZoneByName);
    if (parts_.zone_minutes != 0 || !Try(&SpelledDateReader::Offset)) return has_name;
    Try(&SpelledDateReader::RemarkOnOffset);
    return true;
  }

  bool ZoneByName() {
    const std::string word = Word();
    const auto* const zone = std::find_if(kZoneNames.begin(), kZoneNames.end(),
                                          [&](const ZoneName& each) { return each.name == word; });
    if (zone != kZoneNames.end()) parts_.zone_minutes = 60 * zone->hours;
    return zone != kZoneNames.end();
  }

  bool Offset() {
    const bool is_west = Skip("-");
    if (!is_west && !Skip("+")) return false;
    int hours = 0;
    int minutes = 0;
    if (digits_ahead() == 4) {
      hours = Digits(2);
      minutes = Digits(2);
    } else if (!Number(1, 2, hours) || (Skip(":") && !Number(2, 2, minutes))) {
      return false;
    }
    parts_.zone_minutes = (is_west ? -1 : 1) * (60 * hours + minutes);
    return minutes < 60;
  }

  // The offset has said all, so the name need not be a known one.
  bool RemarkOnOffset() {
    const bool is_round = Skip(" (");
    if (is_round || Skip("[")) {
      rest_.remove_prefix(std::min(rest_.find(is_round ? ')' : ']'), rest_.size()));
      return Skip(is_round ? ")" : "]");
    }
    const std::string word = Skip(" ") ? Word() : "";
    return word == "utc" || (word.ends_with('t') && word.size() >= 3 && word.size() <= 4);
  }

  std::string_view rest_;
  Spellings order_;
  DateParts parts_;
  bool has_time_ = false;
  bool has_short_year_ = false;
};

// As times since 1970 these would be in 1970 or after 2500, which is far less likely.
std::optional<SpelledDate> ParseCompactDate(std::string_view digits) {
  if (!digits.starts_with("19") && !digits.starts_with("20")) return std::nullopt;
  if (digits.size() != 8 && digits.size() != 14) return std::nullopt;
  const std::optional<WideInt> nanos =
      ParseDateAs(digits, digits.size() == 8 ? "%Y%m%d" : "%Y%m%d%H%M%S");
  return nanos ? std::optional(SpelledDate{*nanos, digits.size() > 8}) : std::nullopt;
}

}  // namespace

std::optional<SpelledDate> ParseSpelledDate(std::string_view text, Spellings order) {
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  SpelledDateReader reader(text, order);
  const std::optional<SpelledDate> date = reader.Read();
  return reader.rest().empty() ? date : std::nullopt;
}

std::optional<SpelledDate> ParseNumberAsDate(std::string_view text) {
  if (!IsJsonNumber(text)) return std::nullopt;
  if (const std::optional<SpelledDate> date = ParseCompactDate(text)) return date;
  std::string plain;
  if (text.find_first_of("eE") != std::string_view::npos) {
    AppendFloat(ParseFloat(text).value_or(0), plain);
    text = plain;
  }
  const bool is_negative = text.starts_with('-');
  text.remove_prefix(is_negative ? 1 : 0);
  const size_t point = std::min(text.find('.'), text.size());
  const std::optional<int64_t> whole = ParseInteger<int64_t>(text.substr(0, point));
  if (!whole || text.find('e') != std::string_view::npos) return std::nullopt;

  int64_t unit = kNanosPerSecond;
  for (WideInt most = kMostEpochSeconds; unit > 1 && *whole >= most; most *= 1000) unit /= 1000;
  WideInt nanos = WideInt{*whole} * unit;
  for (size_t i = point + 1; i < text.size() && unit > 1; ++i)
    nanos += WideInt{text[i] - '0'} * (unit /= 10);
  if (is_negative) nanos = -nanos;
  if (nanos < StartOfMonth(12)) return std::nullopt;
  return SpelledDate{nanos, /*has_time=*/true};
}

std::optional<LeadingDate> FindLeadingDate(std::string_view line) {
  const size_t begin = line.starts_with('[') ? 1 : 0;
  for (const Spellings order : {kDayFirst, kMonthFirst}) {
    SpelledDateReader reader(line.substr(begin), order);
    if (!reader.Read()) continue;
    const std::string_view rest = reader.rest();
    if (rest.empty() || !absl::ascii_isalnum(rest.front()))
      return LeadingDate{begin, line.size() - begin - rest.size()};
  }
  return std::nullopt;
}

}  // namespace packseek
