#include "build/input/column_names.h"

#include <set>

#include <absl/strings/ascii.h>

#include "base/status.h"
#include "types/number.h"
#include "types/spelled_date.h"

namespace packseek {

CellKind KindOfCell(std::string_view cell) {
  constexpr size_t kLongestValue = 40;
  if (cell.size() > kLongestValue) return CellKind::kWord;
  std::string text(cell);
  absl::StripAsciiWhitespace(&text);
  const auto is_date = [&](Spellings order) { return ParseSpelledDate(text, order).has_value(); };
  if (IsJsonNumber(text)) return CellKind::kNumber;
  if (is_date(kDayFirst) || is_date(kMonthFirst)) return CellKind::kDate;
  if (text.find_first_of("0123456789") != std::string::npos &&
      text.find_first_not_of("0123456789+-.,:'%$ ") == std::string::npos)
    return CellKind::kNumber;
  absl::AsciiStrToLower(&text);
  if (text == "true" || text == "false") return CellKind::kBool;
  for (const std::string_view marker : {"", "na", "n/a", "#n/a", "nan", "null", "\\n", "-", "?"}) {
    if (text == marker) return CellKind::kNothing;
  }
  return CellKind::kWord;
}

std::vector<std::string> DistinctNames(const std::vector<std::string>& given) {
  const std::set<std::string> all(given.begin(), given.end());
  std::set<std::string> taken;
  std::vector<std::string> names;
  for (size_t i = 0; i < given.size(); ++i) {
    const std::string stem = given[i].empty() ? "column" : given[i];
    std::string name = given[i];
    for (size_t number = name.empty() ? i + 1 : 2;
         name.empty() || (name != given[i] && all.contains(name)) || taken.contains(name);
         ++number) {
      name = Cat(stem, "_", number);
    }
    taken.insert(name);
    names.push_back(name);
  }
  return names;
}

}  // namespace packseek
