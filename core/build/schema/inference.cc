#include "build/schema/inference.h"

#include <algorithm>

#include "base/codec/lanes.h"
#include "base/utf8.h"
#include "text/characters.h"
#include "types/date.h"

namespace packseek {
namespace {

constexpr uint32_t Bit(RawValue::Kind kind) { return 1U << kind; }

// Names and titles average fewer; sentences more.
constexpr uint64_t kFewestSpacesInProse = 3;
constexpr uint64_t kCharactersPerWord = 2;

}  // namespace

TypeEvidence::TypeEvidence(const RowBatch& batch, const RowBatch::Column& column)
    : has_non_scalars_(column.is_in_arrays),
      has_non_elements_(column.element_count < column.rows.size() || column.has_other_forms),
      is_untyped_(batch.is_untyped()),
      values_(column.kinds.size()) {
  constexpr uint64_t kExactInDouble = uint64_t{1} << 53;
  for (size_t i = 0; i < column.kinds.size(); ++i) {
    const RawValue value = batch.Value(column, i);
    kinds_ |= Bit(value.kind);
    has_negative_ |= value.kind == RawValue::kInt && static_cast<int64_t>(value.bits) < 0;
    has_huge_integers_ |=
        value.kind == RawValue::kUint ||
        (value.kind == RawValue::kInt && value.bits + kExactInDouble > 2 * kExactInDouble);
    if (value.kind == RawValue::kFloat && !has_fractions_) {
      has_fractions_ = value.text.find_first_of(".eE") != std::string_view::npos;
      has_long_integers_ |= !has_fractions_ && value.text != "-0";
    }
    if (value.kind == RawValue::kObject)
      has_non_scalars_ |= value.text.find('[') != std::string_view::npos;
    if (value.kind == RawValue::kString) AddString(value.text);
  }
}

void TypeEvidence::AddString(std::string_view text) {
  constexpr size_t kDayAlone = std::string_view("2024-05-01").size();
  spaces_ += CountByte(text, ' ');
  unsigned char all_bits = 0;
  for (const char c : text) all_bits |= c;
  for (size_t at = 0; all_bits >= 0xE0 && at < text.size();) {
    const char32_t c = NextCodePoint(text, at);
    if (c < 0x80 || !IsUnspaced(c) || !IsAlphanumeric(c)) continue;
    ++unspaced_;
    chinese_ += IsChinese(c) ? 1 : 0;
  }
  if (strings_++ > date_shaped_) return;

  // A far date has to be respelled, so that is left to SpellingEvidence.
  const ParsedDate date = ParseDate(text);
  date_shaped_ += date.has_shape && !IsFarDate(date.nanos.value_or(0)) ? 1 : 0;
  has_impossible_dates_ |= date.has_shape && !date.nanos;
  // "2025-02-30T00:00:00Z" is a date with a mistake; "1234-56-78" may be a part number.
  plausible_dates_ += date.nanos || text.size() > kDayAlone ? 1 : 0;
}

void TypeEvidence::Merge(const TypeEvidence& other) {
  kinds_ |= other.kinds_;
  has_negative_ |= other.has_negative_;
  has_huge_integers_ |= other.has_huge_integers_;
  has_long_integers_ |= other.has_long_integers_;
  has_fractions_ |= other.has_fractions_;
  has_non_scalars_ |= other.has_non_scalars_;
  has_non_elements_ |= other.has_non_elements_;
  is_untyped_ |= other.is_untyped_;
  has_impossible_dates_ |= other.has_impossible_dates_;
  values_ += other.values_;
  strings_ += other.strings_;
  spaces_ += other.spaces_;
  unspaced_ += other.unspaced_;
  chinese_ += other.chinese_;
  date_shaped_ += other.date_shaped_;
  plausible_dates_ += other.plausible_dates_;
}

FieldType TypeEvidence::Infer() const {
  if (assumed_ != FieldType::kOther) return assumed_;
  constexpr uint32_t kIntegers = Bit(RawValue::kInt) | Bit(RawValue::kUint);
  const auto all_are = [&](uint32_t kinds) { return kinds_ != 0 && (kinds_ & ~kinds) == 0; };
  if (all_are(Bit(RawValue::kBool))) return FieldType::kBool;
  if (all_are(Bit(RawValue::kInt))) return FieldType::kInt;
  if (all_are(kIntegers) && !has_negative_) return FieldType::kUint;
  if (all_are(kIntegers | Bit(RawValue::kFloat))) {
    // Such integers are ids, which rounding would make equal.
    return has_long_integers_ && !has_fractions_ ? FieldType::kKeyword : FieldType::kFloat;
  }
  if (all_are(Bit(RawValue::kString)) && date_shaped_ == strings_ &&
      2 * plausible_dates_ >= strings_) {
    return FieldType::kDate;
  }
  const uint64_t gaps = spaces_ + unspaced_ / kCharactersPerWord;
  const bool is_prose = strings_ > 0 && gaps >= kFewestSpacesInProse * strings_;
  return is_prose ? FieldType::kText : FieldType::kKeyword;
}

Field::Arity TypeEvidence::arity() const {
  if (!has_non_scalars_) return Field::kScalars;
  return has_non_elements_ || (kinds_ & Bit(RawValue::kObject)) != 0 ? Field::kAny : Field::kArrays;
}

// In CSV, a cell of a column of strings is a string however it is spelled.
bool TypeEvidence::is_mixed(FieldType type) const {
  if (IsString(type)) return (kinds_ & ~Bit(RawValue::kString)) != 0 && !is_untyped_;
  return type == FieldType::kFloat && has_huge_integers_;
}

// Quickwit knows the one for Chinese, so that is taken where it is enough.
std::string_view TypeEvidence::Tokenizer() const {
  if (unspaced_ > chinese_) return "cjk";
  return chinese_ > 0 ? "chinese_compatible" : "default";
}

}  // namespace packseek
