#include "query/date_constants.h"

#include <algorithm>

#include "types/key.h"
#include "types/spelled_date.h"

namespace packseek {

bool MayBeSpelledDate(const Field& field, const Literal& literal) {
  const bool is_string = literal.kind == Literal::Kind::kString;
  if (field.type == FieldType::kInt)
    return (field.spellings & kEpochs) != 0 &&
           (is_string || literal.kind == Literal::Kind::kUntyped);
  return field.type == FieldType::kDate && !field.is_variant && (is_string || field.is_respelled());
}

std::optional<WideInt> ParseSpelledConstant(const Field& field, const Literal& literal) {
  if (const std::optional<WideInt> iso = ParseDate(literal.text).nanos) return iso;
  const bool takes_any = (field.spellings & kAnyOrder) != 0;
  const Spellings known = takes_any ? kDateOrders : field.spellings & kDateOrders;
  const Spellings orders = known != 0 ? known : kDayFirst | kMonthFirst;
  std::optional<WideInt> found;
  for (const Spellings order : {kDayFirst, kMonthFirst, kYearFirst}) {
    const auto date = (orders & order) != 0 ? ParseSpelledDate(literal.text, order) : std::nullopt;
    if (date && !takes_any && found.value_or(date->nanos) != date->nanos) return std::nullopt;
    if (date) found = date->nanos;
  }
  // Only a field that may have been given numbers is asked by them.
  if (found || field.type != FieldType::kDate || !field.is_respelled()) return found;
  const std::optional<SpelledDate> date = ParseNumberAsDate(literal.text);
  // A year alone would be taken for a time in 1970.
  return date && literal.text.size() != 4 ? std::optional(date->nanos) : std::nullopt;
}

std::vector<CodeRange> EpochsBetween(WideInt first, WideInt last) {
  std::vector<CodeRange> codes;
  const auto add = [&](WideInt lowest, WideInt highest, int64_t unit) {
    lowest = std::max(lowest, -FloorDivide(-first, unit));
    highest = std::min(highest, FloorDivide(last, unit));
    if (lowest <= highest)
      codes.push_back(
          {IntCode(static_cast<int64_t>(lowest)), IntCode(static_cast<int64_t>(highest))});
  };
  WideInt least = 0;
  for (int64_t unit = kNanosPerSecond; unit >= 1; unit /= 1000) {
    const WideInt beyond =
        unit == 1 ? WideInt{INT64_MAX} + 1 : WideInt{kMostEpochSeconds} * (kNanosPerSecond / unit);
    add(least, beyond - 1, unit);
    add(1 - beyond, -least, unit);
    least = beyond;
  }
  return codes;
}

}  // namespace packseek
