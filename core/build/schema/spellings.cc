#include "build/schema/spellings.h"

#include <algorithm>
#include <array>
#include <optional>

#include <absl/strings/ascii.h>

#include "base/json.h"
#include "types/date.h"
#include "types/number.h"

namespace packseek {
namespace {

constexpr Spellings kDecimalPoint = 1;
constexpr Spellings kDecimalComma = 2;
constexpr Spellings kWords = 4;
constexpr Spellings kDayFirst = 8;
constexpr Spellings kMonthFirst = 16;
constexpr Spellings kNumbers = kDecimalPoint | kDecimalComma;
constexpr Spellings kDates = kDayFirst | kMonthFirst;
constexpr std::array<Spellings, 5> kEachSpelling = {kDecimalPoint, kDecimalComma, kWords, kDayFirst,
                                                    kMonthFirst};

static_assert((kNumbers | kWords | kDates) == kAllSpellings);

// As JSON. Digits may be in threes, but a number with a leading zero or a plus is a code.
std::optional<std::string> ReadNumber(std::string_view cell, char decimal_mark) {
  const std::array<std::string_view, 5> group_marks = {decimal_mark == '.' ? "," : ".", "'", "’",
                                                       "\u00A0", "\u202F"};
  std::string number = cell.starts_with('-') ? "-" : "";
  cell.remove_prefix(number.size());
  const auto take_digits = [&] {
    const size_t count = std::min(cell.find_first_not_of("0123456789"), cell.size());
    number += cell.substr(0, count);
    cell.remove_prefix(count);
    return count;
  };
  const size_t leading = take_digits();
  for (const std::string_view mark : group_marks) {
    while (cell.starts_with(mark)) {
      cell.remove_prefix(mark.size());
      if (leading == 0 || leading > 3 || take_digits() != 3) return std::nullopt;
    }
  }
  if (cell.starts_with(decimal_mark)) {
    number += leading == 0 ? "0." : ".";
    cell.remove_prefix(1);
  }
  number += cell;
  const bool is_too_long =
      number.find_first_of(".eE") == std::string::npos && !ParseInteger<int64_t>(number);
  return IsJsonNumber(number) && !is_too_long ? std::optional(number) : std::nullopt;
}

std::optional<std::string> ReadBool(std::string_view cell) {
  std::string word(cell.substr(0, 6));
  absl::AsciiStrToLower(&word);
  if (word == "true" || word == "yes") return "true";
  return word == "false" || word == "no" ? std::optional<std::string>("false") : std::nullopt;
}

std::optional<WideInt> ParseAny(std::string_view text,
                                std::initializer_list<std::string_view> formats) {
  for (const std::string_view format : formats) {
    if (const std::optional<WideInt> nanos = ParseDateAs(text, format)) return nanos;
  }
  return std::nullopt;
}

// As ISO 8601.
std::optional<std::string> ReadDate(std::string_view cell, bool is_day_first) {
  constexpr size_t kDayAlone = std::string_view("2024-05-01").size();
  const auto fits = [](std::optional<WideInt> nanos) {
    return nanos && nanos >= INT64_MIN && nanos <= INT64_MAX;
  };
  if (fits(ParseDate(cell).nanos)) return std::string(cell);
  const bool has_time = cell.find(':') != std::string_view::npos;
  const size_t split =
      has_time ? std::min(cell.rfind(' ', cell.find(':')), cell.size()) : cell.size();
  std::string_view day = cell.substr(0, split);
  if (day.ends_with(',')) day.remove_suffix(1);

  std::optional<WideInt> nanos =
      ParseAny(day, {is_day_first ? "%d/%m/%Y" : "%m/%d/%Y", is_day_first ? "%d-%m-%Y" : "%m-%d-%Y",
                     "%d.%m.%Y", "%Y/%m/%d", "%F", "%d %b %Y", "%d-%b-%Y", "%b %d, %Y", "%b %d %Y",
                     "%a, %d %b %Y"});
  if (nanos && has_time) {
    const std::optional<WideInt> time = ParseAny(
        Cat("1970-01-01", cell.substr(split)), {"%F %T", "%F %R", "%F %T.%f", "%F %T %p",
                                                "%F %R %p", "%F %T %z", "%F %T%z", "%F %T.%f %z"});
    nanos = time ? std::optional(*nanos + *time) : std::nullopt;
  }
  if (!fits(nanos)) return std::nullopt;
  std::string date;
  AppendDate(nanos.value_or(0), date);
  return has_time ? date : date.substr(0, kDayAlone);
}

std::optional<std::string> ReadCell(std::string_view cell, Spellings spelling) {
  cell.remove_prefix(std::min(cell.find_first_not_of(' '), cell.size()));
  cell = cell.substr(0, cell.find_last_not_of(' ') + 1);
  if ((spelling & kNumbers) != 0) return ReadNumber(cell, spelling == kDecimalPoint ? '.' : ',');
  return spelling == kWords ? ReadBool(cell) : ReadDate(cell, spelling == kDayFirst);
}

Status Ambiguous(const RowBatch& batch, const RowBatch::Column& column, size_t i,
                 Spellings spellings) {
  return batch.Error(
      column.rows[i], "field ", Quoted(column.name), ": in ", Quoted(batch.Value(column, i).text),
      spellings == kDates
          ? ", the day or the month may come first; choose with --dates dmy or mdy"
          : ", the mark may be for decimals or thousands; choose with --decimal point or comma");
}

}  // namespace

SpellingEvidence::SpellingEvidence(const RowBatch& batch, const RowBatch::Column& column)
    : is_between_commas_(batch.csv_separator == ','),
      is_between_semicolons_(batch.csv_separator == ';') {
  if (!batch.is_untyped() && !column.kinds.empty()) fitting_ = 0;
  for (size_t i = 0; i < column.kinds.size() && fitting_ != 0; ++i) {
    const RawValue value = batch.Value(column, i);
    has_points_ |= value.kind == RawValue::kFloat;
    is_only_no_ &= value.kind == RawValue::kString &&
                   value.text.find_first_not_of("noNO ") == std::string_view::npos;
    if (!RawValue::HasText(value.kind)) {
      fitting_ &= value.kind == RawValue::kBool ? kWords : kNumbers;
    } else if (value.kind == RawValue::kFloat && fitting_ == kDecimalPoint) {
      giving_fractions_ |= kDecimalPoint;
    } else {
      Add(value.text);
    }
  }
}

void SpellingEvidence::Add(std::string_view cell) {
  for (const Spellings spelling : kEachSpelling) {
    const std::optional<std::string> value =
        (fitting_ & spelling) != 0 ? ReadCell(cell, spelling) : std::nullopt;
    if (!value) fitting_ &= ~spelling;
    if (value && value != cell) changing_ |= spelling;
    if (value && value->find_first_of(".eE") != std::string::npos) giving_fractions_ |= spelling;
  }
}

void SpellingEvidence::Merge(const SpellingEvidence& other) {
  fitting_ &= other.fitting_;
  changing_ |= other.changing_;
  giving_fractions_ |= other.giving_fractions_;
  has_points_ |= other.has_points_;
  is_only_no_ &= other.is_only_no_;
  is_between_commas_ |= other.is_between_commas_;
  is_between_semicolons_ |= other.is_between_semicolons_;
}

Spellings SpellingEvidence::Choose(std::string_view decimal, std::string_view dates) const {
  Spellings chosen = fitting_;
  if (is_only_no_) chosen &= ~kWords;
  if (!dates.empty()) chosen &= ~(dates == "dmy" ? kMonthFirst : kDayFirst);
  if (!decimal.empty()) {
    chosen &= ~(decimal == "point" ? kDecimalComma : kDecimalPoint);
  } else if (is_between_commas_ ||
             (!is_between_semicolons_ && has_points_ && (chosen & kDecimalPoint) != 0)) {
    // Here "1,2" is more likely a list, and 1.234 is what it seems.
    chosen &= ~kDecimalComma;
  } else if (is_between_semicolons_ && !has_points_ && (chosen & kDecimalComma) != 0) {
    chosen &= ~kDecimalPoint;
  }
  return (chosen & changing_) != 0 ? chosen : 0;
}

FieldType SpellingEvidence::TypeUnder(Spellings spellings) const {
  if ((spellings & kNumbers) == 0) return spellings == kWords ? FieldType::kBool : FieldType::kDate;
  return (spellings & giving_fractions_) != 0 ? FieldType::kFloat : FieldType::kInt;
}

Status Respell(RowBatch& batch, size_t column, Spellings spellings) {
  RowBatch::Column& cells = batch.columns[column];
  const auto first = static_cast<Spellings>(spellings & -spellings);
  const auto second = static_cast<Spellings>(spellings - first);
  for (size_t i = 0; i < cells.kinds.size() && spellings != 0; ++i) {
    const RawValue cell = batch.Value(cells, i);
    const std::optional<std::string> value =
        RawValue::HasText(cell.kind) ? ReadCell(cell.text, first) : std::nullopt;
    if (!value) continue;
    if (second != 0 && ReadCell(cell.text, second) != value)
      return Ambiguous(batch, cells, i, spellings);
    const std::optional<RawValue> token =
        (first & kDates) == 0 ? RawValue::OfToken(*value) : std::nullopt;
    const RawValue respelled = token.value_or(RawValue{RawValue::kString, 0, *value});
    cells.kinds[i] = respelled.kind;
    cells.payloads[i] = batch.PayloadOf(respelled);
  }
  return OkStatus();
}

}  // namespace packseek
