#include "build/schema/spelling_evidence.h"

#include <algorithm>
#include <array>

#include "build/schema/cells.h"
#include "types/number.h"

namespace packseek {
namespace {

constexpr std::array<SpellingFit SpellingEvidence::*, 6> kFits = {
    &SpellingEvidence::point,     &SpellingEvidence::comma,       &SpellingEvidence::bools,
    &SpellingEvidence::day_first, &SpellingEvidence::month_first, &SpellingEvidence::year_first};
enum FitNumber : uint8_t { kAsPoint, kAsComma, kAsBool, kAsDayFirst, kAsMonthFirst, kAsYearFirst };

void KeepFirst(std::optional<CellSample>& sample, const std::optional<CellSample>& later) {
  if (!sample) sample = later;
}

// Says whether it was new, and there was room.
bool AddDistinct(std::string_view text, size_t most, std::vector<std::string>& texts) {
  if (texts.size() == most || std::find(texts.begin(), texts.end(), text) != texts.end())
    return false;
  texts.emplace_back(text);
  return true;
}

constexpr size_t kMostUnits = 2;
constexpr size_t kMostMarkers = 3;

// Tries each way of reading on the values of one column of a chunk.
class SpellingSurvey {
 public:
  SpellingSurvey(const RowBatch& batch, const RowBatch::Column& column, SpellingEvidence& evidence)
      : batch_(batch), column_(column), evidence_(evidence) {}

  void Run() {
    for (size_t i = 0; i < column_.kinds.size(); ++i) {
      Look(i);
      if (*std::min_element(runs_.begin(), runs_.end()) < kLongRun) continue;
      // These are words, so a glance now and then is enough to see if that changes.
      const size_t skipped = std::min<size_t>(kStride - 1, column_.kinds.size() - i - 1);
      i += skipped;
      evidence_.values += skipped;
      for (const auto fit : kFits) (evidence_.*fit).misfits += skipped;
      runs_.fill(kStride);
    }
  }

  // For values that all have `type` as they stand, which the first can speak for.
  void RunOnUniform(FieldType type, const TypeEvidence& types) {
    Look(0);
    const size_t rest = column_.kinds.size() - 1;
    evidence_.values += rest;
    for (const auto fit : kFits) {
      if ((evidence_.*fit).misfits > 0) (evidence_.*fit).misfits += rest;
    }
    if (!IsNumber(type)) return;
    for (SpellingFit* fit : {&evidence_.point, &evidence_.comma}) {
      fit->has_fractions |= type == FieldType::kFloat;
      fit->has_unsigned |= type == FieldType::kUint;
      fit->has_negative |= types.has_negative();
    }
  }

 private:
  static constexpr uint64_t kLongRun = 16;
  static constexpr uint64_t kStride = 128;

  void Look(size_t i) {
    at_ = i;
    value_ = batch_.Value(column_, i);
    cell_ = CellText(value_, scratch_);
    if ((value_.kind == RawValue::kString && IsUsualNullMarker(cell_)) ||
        IsGivenNullMarker(cell_, batch_)) {
      ++evidence_.markers;
      AddDistinct(cell_, kMostMarkers, evidence_.marker_texts);
      return;
    }
    ++evidence_.values;
    evidence_.has_points |= value_.kind == RawValue::kFloat;
    LookForNumber();
    LookForBool();
    LookForDate();
  }

  CellSample Sample() const {
    constexpr size_t kLongest = 200;
    return {std::string(cell_.substr(0, kLongest)),
            Cat(batch_.source, ", line ", batch_.first_line + batch_.lines[column_.rows[at_]])};
  }

  void KeepSampleIf(bool condition, std::optional<CellSample>& sample) const {
    if (condition && !sample) sample = Sample();
  }

  bool IsWorthTrying(FitNumber number) const {
    return runs_[number] < kLongRun || runs_[number] % kStride == 0;
  }

  // Returns the fit to add details to, or null after counting a misfit.
  SpellingFit* Count(FitNumber number, bool fits) {
    SpellingFit& fit = evidence_.*kFits[number];
    const bool was_tried = IsWorthTrying(number);
    runs_[number] = fits ? 0 : runs_[number] + 1;
    if (fits) return &fit;
    ++fit.misfits;
    if (was_tried && fit.strays.size() < SpellingFit::kMostStrays) fit.AddStray(Sample());
    return nullptr;
  }

  void LookForNumber() {
    std::array<std::optional<SpelledNumber>, 2> numbers;
    for (const FitNumber way : {kAsPoint, kAsComma}) {
      std::optional<SpelledNumber>& number = numbers[way];
      if (IsWorthTrying(way))
        number =
            ReadNumberCell(value_, cell_, batch_, way == kAsPoint ? kDecimalPoint : kDecimalComma);
      SpellingFit* const fit = Count(way, number.has_value());
      if (number && fit != nullptr) Describe(*number, *fit);
    }
    const auto& [by_point, by_comma] = numbers;
    KeepSampleIf(by_point && by_comma && by_point->json != by_comma->json,
                 evidence_.ambiguous_number);
  }

  void Describe(const SpelledNumber& number, SpellingFit& fit) const {
    const bool is_string = value_.kind == RawValue::kString;
    const bool is_negative = number.json.starts_with('-');
    fit.changes |= is_string || number.json != cell_;
    fit.has_fractions |= !number.is_integer();
    fit.has_negative |= is_negative;
    fit.has_unsigned |= number.is_integer() && !is_negative && !ParseInteger<int64_t>(number.json);
    KeepSampleIf(number.looks_like_code, fit.code);
    KeepSampleIf(IsTooLong(number), fit.long_integer);
    KeepSampleIf(is_string && !batch_.is_untyped() && number.unit.empty(), fit.quoted);
    if (!number.unit.empty() && AddDistinct(number.unit, kMostUnits, fit.units))
      fit.with_units.push_back(Sample());
  }

  void LookForBool() {
    const bool may_be_bool = value_.kind == RawValue::kBool || batch_.is_untyped();
    const bool fits = may_be_bool && IsWorthTrying(kAsBool) && ReadBoolCell(cell_, false);
    if (SpellingFit* const fit = Count(kAsBool, fits)) {
      fit->changes |= value_.kind != RawValue::kBool;
      evidence_.is_only_no &= cell_.size() == 2;
    }
  }

  void LookForDate() {
    const bool is_string = value_.kind == RawValue::kString;
    const std::optional<WideInt> iso = is_string ? ParseDate(value_.text).nanos : std::nullopt;
    std::array<std::optional<SpelledDate>, 3> dates;
    for (const FitNumber way : {kAsDayFirst, kAsMonthFirst, kAsYearFirst}) {
      std::optional<SpelledDate>& date = dates[way - kAsDayFirst];
      if (iso) {
        date = SpelledDate{*iso};
      } else if (is_string && IsWorthTrying(way)) {
        date = ParseSpelledDate(cell_, kDayFirst << (way - kAsDayFirst));
      }
      SpellingFit* const fit = Count(way, date.has_value());
      if (!date || fit == nullptr) continue;
      fit->changes |= !iso || IsFarDate(*iso);
      KeepSampleIf(date->has_short_year, fit->short_year);
      KeepSampleIf(IsFarDate(date->nanos), fit->far_date);
    }
    const auto& [by_day, by_month, by_year] = dates;
    KeepSampleIf(by_day && by_month && by_day->nanos != by_month->nanos, evidence_.ambiguous_date);
  }

  const RowBatch& batch_;
  const RowBatch::Column& column_;
  SpellingEvidence& evidence_;
  std::array<uint64_t, kFits.size()> runs_{};  // How many values in a row each way has not fit.

  size_t at_ = 0;
  RawValue value_;
  std::string_view cell_;
  std::string scratch_;
};

}  // namespace

void SpellingFit::AddStray(const CellSample& stray) {
  const auto is_same = [&](const CellSample& known) { return known.text == stray.text; };
  if (strays.size() < kMostStrays && std::none_of(strays.begin(), strays.end(), is_same))
    strays.push_back(stray);
}

void SpellingFit::Merge(const SpellingFit& other) {
  misfits += other.misfits;
  for (const CellSample& stray : other.strays) AddStray(stray);
  changes |= other.changes;
  has_fractions |= other.has_fractions;
  has_negative |= other.has_negative;
  has_unsigned |= other.has_unsigned;
  KeepFirst(code, other.code);
  KeepFirst(long_integer, other.long_integer);
  KeepFirst(quoted, other.quoted);
  KeepFirst(short_year, other.short_year);
  KeepFirst(far_date, other.far_date);
  for (size_t i = 0; i < other.units.size(); ++i) {
    if (AddDistinct(other.units[i], kMostUnits, units)) with_units.push_back(other.with_units[i]);
  }
}

SpellingEvidence SpellingEvidence::Of(const RowBatch& batch, const RowBatch::Column& column,
                                      const TypeEvidence& types) {
  SpellingEvidence evidence;
  if (column.kinds.empty()) return evidence;
  evidence.has_json = !batch.is_untyped();
  evidence.is_between_commas = batch.csv_separator == ',';
  evidence.is_between_semicolons = batch.csv_separator == ';';

  // Clean columns are not looked at twice. In CSV, 1.200 may yet turn out to be an integer.
  const FieldType type = types.Infer();
  const bool is_uniform = !IsString(type) && batch.null_markers.empty() &&
                          !(type == FieldType::kDate && types.has_impossible_dates()) &&
                          !(type == FieldType::kFloat && batch.is_untyped());
  SpellingSurvey survey(batch, column, evidence);
  if (is_uniform) {
    survey.RunOnUniform(type, types);
  } else {
    survey.Run();
  }
  return evidence;
}

void SpellingEvidence::Merge(const SpellingEvidence& other) {
  for (const auto fit : kFits) (this->*fit).Merge(other.*fit);
  values += other.values;
  markers += other.markers;
  for (const std::string& text : other.marker_texts) AddDistinct(text, kMostMarkers, marker_texts);
  KeepFirst(ambiguous_number, other.ambiguous_number);
  KeepFirst(ambiguous_date, other.ambiguous_date);
  is_only_no &= other.is_only_no;
  has_points |= other.has_points;
  has_json |= other.has_json;
  is_between_commas |= other.is_between_commas;
  is_between_semicolons |= other.is_between_semicolons;
}

}  // namespace packseek
