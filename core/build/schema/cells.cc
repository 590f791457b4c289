#include "build/schema/cells.h"

#include <algorithm>
#include <initializer_list>

#include <absl/strings/ascii.h>

#include "types/number.h"

namespace packseek {
namespace {

bool IsAnyOf(std::string_view text, std::initializer_list<std::string_view> choices) {
  return std::find(choices.begin(), choices.end(), text) != choices.end();
}

// No word that is looked for is as long as what this keeps.
std::string LowerStart(std::string_view cell) {
  std::string word(cell.substr(0, 8));
  absl::AsciiStrToLower(&word);
  return word;
}

}  // namespace

std::string_view CellText(const RawValue& value, std::string& scratch) {
  std::string_view cell = value.Spelling(scratch);
  cell.remove_prefix(std::min(cell.find_first_not_of(' '), cell.size()));
  return cell.substr(0, cell.find_last_not_of(' ') + 1);
}

bool IsUsualNullMarker(std::string_view cell) {
  if (cell.starts_with("0000-00-00")) return cell.find_first_not_of("0-: T.Z") == std::string::npos;
  if (cell.empty()) return true;
  if (absl::ascii_isdigit(cell.back())) return false;
  return IsAnyOf(cell, {"-", "--", "–", "—", ".", "..", "?", "\\N", "None", "NaT", "#DIV/0!",
                        "#VALUE!", "#NUM!", "#REF!", "#NULL!"}) ||
         IsAnyOf(LowerStart(cell),
                 {"na", "n/a", "n.a.", "#n/a", "<na>", "null", "(null)", "nan", "-nan"});
}

bool IsGivenNullMarker(std::string_view cell, const RowBatch& batch) {
  const std::vector<std::string>& markers = batch.null_markers;
  return std::find(markers.begin(), markers.end(), cell) != markers.end();
}

std::optional<SpelledNumber> ReadNumberCell(const RawValue& value, std::string_view cell,
                                            const RowBatch& batch, Spellings mark) {
  if (value.kind == RawValue::kBool || value.kind == RawValue::kObject) return std::nullopt;
  const bool depends_on_mark =
      value.kind == RawValue::kString ||
      (value.kind == RawValue::kFloat && batch.is_untyped() && mark == kDecimalComma);
  if (!depends_on_mark) return SpelledNumber{std::string(cell)};
  return ParseSpelledNumber(cell, mark == kDecimalComma ? ',' : '.');
}

std::optional<bool> ReadBoolCell(std::string_view cell, bool is_declared) {
  const std::string word = LowerStart(cell);
  if (IsAnyOf(word, {"true", "yes"})) return true;
  if (IsAnyOf(word, {"false", "no"})) return false;
  if (is_declared && IsAnyOf(word, {"t", "y", "on", "1", "1.0"})) return true;
  if (is_declared && IsAnyOf(word, {"f", "n", "off", "0", "0.0"})) return false;
  return std::nullopt;
}

bool IsTooLong(const SpelledNumber& number) {
  constexpr size_t kFewestDigits = 19;
  return number.json.size() >= kFewestDigits && number.is_integer() &&
         !ParseInteger<int64_t>(number.json) && !ParseInteger<uint64_t>(number.json);
}

}  // namespace packseek
