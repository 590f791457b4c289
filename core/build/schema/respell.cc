#include "build/schema/respell.h"

#include <cmath>
#include <string>

#include "base/json.h"
#include "build/schema/cells.h"
#include "types/number.h"

namespace packseek {
namespace {

struct Respelled {
  bool operator==(const Respelled& other) const = default;

  std::string text;  // As JSON has it, but a date is without quotes.
  // What a row of CSV shows, where that is not `text`. It is empty for the cell as it came.
  std::optional<std::string> in_csv;
};

std::optional<Respelled> AsNumber(std::optional<SpelledNumber> number, FieldType type) {
  constexpr double kExactInDouble = 9007199254740992.0;
  if (!number) return std::nullopt;
  const auto as_it_came = std::optional<std::string>("");
  if (type == FieldType::kFloat || (number->is_integer() && number->json != "-0"))
    return Respelled{number->json, number->is_decorated ? as_it_came : std::nullopt};
  const double value = ParseFloat(number->json).value_or(0.5);
  if (value != std::trunc(value) || std::abs(value) >= kExactInDouble) return std::nullopt;
  return Respelled{Cat(static_cast<int64_t>(value)), as_it_came};
}

std::optional<Respelled> AsBool(std::string_view cell) {
  const std::optional<bool> value = ReadBoolCell(cell, /*is_declared=*/true);
  if (!value) return std::nullopt;
  Respelled respelled = {*value ? "true" : "false"};
  if (!ReadBoolCell(cell, /*is_declared=*/false)) respelled.in_csv = "";
  return respelled;
}

std::string InIso(WideInt nanos, bool has_time) {
  std::string date;
  AppendDate(nanos, date);
  return has_time ? date : date.substr(0, date.find('T'));
}

std::optional<Respelled> AsDate(std::string_view cell, Spellings order, bool packs_far_dates) {
  const std::optional<WideInt> iso = ParseDate(cell).nanos;
  std::optional<SpelledDate> date = iso ? SpelledDate{*iso} : ParseSpelledDate(cell, order);
  Respelled respelled;
  if (!date) {
    date = ParseNumberAsDate(cell);
    respelled.in_csv = "";
  }
  if (!date) return std::nullopt;
  respelled.text = iso ? std::string(cell) : InIso(date->nanos, date->has_time);
  if (!packs_far_dates || !IsFarDate(date->nanos)) return respelled;
  // The index takes the date whose nanoseconds are the packed form of this one.
  return Respelled{InIso(PackDate(date->nanos), true), respelled.in_csv.value_or(respelled.text)};
}

class Respeller {
 public:
  Respeller(RowBatch& batch, size_t column, Reading reading)
      : batch_(batch), column_(batch.columns[column]), reading_(reading) {
    const Spellings choices = IsNumber(reading.type) ? kDecimalMarks : kDateOrders;
    const Spellings usual = IsNumber(reading.type) ? kDecimalPoint : kDayFirst | kMonthFirst;
    ways_ = (reading.spellings & choices) != 0 ? reading.spellings & choices : usual;
  }

  StatusOr<std::vector<AsWritten>> Run() {
    size_t kept = 0;
    for (uint32_t i = 0; i < column_.kinds.size(); ++i) {
      ASSIGN_OR_RETURN(const bool is_kept, Convert(i));
      if (!is_kept) continue;
      column_.rows[kept] = column_.rows[i];
      column_.kinds[kept] = column_.kinds[i];
      column_.payloads[kept++] = column_.payloads[i];
    }
    column_.rows.resize(kept);
    column_.kinds.resize(kept);
    column_.payloads.resize(kept);
    return std::move(as_written_);
  }

 private:
  // Returns false for a marker of null.
  StatusOr<bool> Convert(uint32_t i) {
    const RawValue value = batch_.Value(column_, i);
    const std::string_view cell = CellText(value, scratch_);
    AsWritten original = {.place = i, .kind = value.kind, .payload = column_.payloads[i]};
    const bool is_given_marker = IsGivenNullMarker(cell, batch_);
    if (is_given_marker || (value.kind == RawValue::kString && IsUsualNullMarker(cell))) {
      original.is_dropped = true;
      original.shows_null = is_given_marker || batch_.is_untyped();
      as_written_.push_back(original);
      return false;
    }

    ASSIGN_OR_RETURN(const std::optional<Respelled> respelled, ReadInEachWay(value, cell, i));
    if (!respelled) return true;
    const RawValue as_string = {RawValue::kString, 0, respelled->text};
    const RawValue converted = reading_.type == FieldType::kDate
                                   ? as_string
                                   : RawValue::OfToken(respelled->text).value_or(as_string);
    if (converted.kind == value.kind && respelled->text == value.Spelling(scratch_)) return true;
    // From here on, `value` and `cell` may no longer be valid.
    column_.kinds[i] = converted.kind;
    column_.payloads[i] = batch_.PayloadOf(converted);
    if (batch_.is_untyped() && !respelled->in_csv) return true;
    if (batch_.is_untyped() && !respelled->in_csv->empty())
      original.payload = batch_.PayloadOf({RawValue::kString, 0, *respelled->in_csv});
    as_written_.push_back(original);
    return true;
  }

  StatusOr<std::optional<Respelled>> ReadInEachWay(const RawValue& value, std::string_view cell,
                                                   uint32_t i) const {
    if (value.kind == RawValue::kObject) return std::nullopt;
    if (reading_.type == FieldType::kBool) return AsBool(cell);
    const bool is_date = reading_.type == FieldType::kDate;
    std::optional<Respelled> found;
    for (Spellings left = ways_; left != 0; left &= left - 1) {
      const auto way = static_cast<Spellings>(left & -left);
      std::optional<Respelled> other =
          is_date ? AsDate(cell, way, (reading_.spellings & kFarDates) != 0)
                  : AsNumber(ReadNumberCell(value, cell, batch_, way), reading_.type);
      if (!found) found = other;
      if (!other || found == other) continue;
      return batch_.Error(
          column_.rows[i], "field ", Quoted(column_.name), ": in ", Quoted(cell),
          is_date ? ", the day or the month may come first; choose with --dates dmy or mdy"
                  : ", the mark may be for decimals or thousands; choose with --decimal point or "
                    "comma");
    }
    return found;
  }

  RowBatch& batch_;
  RowBatch::Column& column_;
  Reading reading_;
  Spellings ways_ = 0;
  std::vector<AsWritten> as_written_;
  std::string scratch_;
};

}  // namespace

StatusOr<std::vector<AsWritten>> Respell(RowBatch& batch, size_t column, Reading reading) {
  if ((reading.spellings & kRespelled) == 0) return std::vector<AsWritten>();
  return Respeller(batch, column, reading).Run();
}

}  // namespace packseek
