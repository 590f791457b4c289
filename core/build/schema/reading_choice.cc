#include "build/schema/reading_choice.h"

#include <algorithm>
#include <bit>

#include "base/json.h"
#include "build/schema/cells.h"

namespace packseek {
namespace {

std::string Pointed(const CellSample& sample) {
  return Cat(Quoted(sample.text), " (", sample.place, ")");
}

// The text as one word of a POSIX shell, since the advice is there to be pasted.
std::string ShellWord(std::string_view text) {
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? R"('\'')" : std::string(1, c);
  return word + "'";
}

// A kind of value, and the ways of spelling it that suit a column best.
struct Choice {
  FieldType type = FieldType::kOther;
  Spellings ways = 0;
  const SpellingFit* fit = nullptr;  // Of the first of them.
};

class ReadingChooser {
 public:
  ReadingChooser(const ChunkShape::Column& column, const ReadingRules& rules,
                 std::vector<std::string>& notes)
      : column_(column), evidence_(column.spelling), rules_(rules), notes_(notes) {}

  Reading ForDeclared(FieldType type) const {
    const FieldType found = column_.evidence.Infer();
    const bool suits = found == type || (found == FieldType::kInt && IsNumber(type));
    Choice choice = IsNumber(type) ? AsNumbers() : type == FieldType::kDate ? AsDates() : AsBools();
    choice.type = type;
    if (suits && !NeedsRespelling(choice)) return {};
    if (evidence_.markers > 0) NoteMarkers();
    if (type == FieldType::kDate) NoteShortYears(choice);
    return ReadingOf(choice);
  }

  Reading ForInferred() const {
    if (evidence_.values == 0) return {};
    Choice best = AsNumbers();
    for (const Choice& other : {AsBools(), AsDates()}) {
      if (other.fit->misfits < best.fit->misfits) best = other;
    }
    const bool is_string = IsString(column_.evidence.Infer());
    if (best.fit->misfits > 0) {
      const bool is_mostly_so = 2 * best.fit->misfits < evidence_.values;
      if (is_string && is_mostly_so && best.type != FieldType::kBool) NoteStrays(best);
      return {};
    }
    if (best.type == FieldType::kBool && evidence_.is_only_no) return {};
    if (const std::string obstacle = is_string ? Obstacle(best) : ""; !obstacle.empty()) {
      Note(" holds strings, since ", obstacle);
      return {};
    }
    if (!NeedsRespelling(best)) return {};
    if (evidence_.markers > 0) NoteMarkers();
    if (IsNumber(best.type)) NoteGuessesOfNumbers(best);
    if (best.type == FieldType::kDate) NoteShortYears(best);
    return ReadingOf(best);
  }

 private:
  bool NeedsRespelling(const Choice& choice) const {
    return choice.fit->changes || evidence_.markers > 0 ||
           (choice.ways == kDecimalMarks && evidence_.comma.changes);
  }

  Reading ReadingOf(const Choice& choice) const {
    Spellings spellings = kRespelled | choice.ways;
    // A declared field may have far dates that were not seen as such, being numbers.
    const bool may_be_far = choice.fit->far_date || choice.fit->misfits > 0;
    if (choice.type == FieldType::kDate && may_be_far && !rules_.has_pack) spellings |= kFarDates;
    return {choice.type, spellings};
  }

  Spellings BestMarks() const {
    if (const Spellings given = rules_.given & kDecimalMarks) return given;
    const uint64_t by_point = evidence_.point.misfits;
    const uint64_t by_comma = evidence_.comma.misfits;
    if (by_point != by_comma) return by_point < by_comma ? kDecimalPoint : kDecimalComma;
    if (!evidence_.ambiguous_number) return kDecimalPoint;
    if (rules_.usual_mark != 0) return rules_.usual_mark;
    if (evidence_.is_between_commas || evidence_.has_json) return kDecimalPoint;
    // Where semicolons separate the cells, it is since commas are taken.
    if (evidence_.is_between_semicolons)
      return evidence_.has_points ? kDecimalMarks : kDecimalComma;
    return evidence_.has_points ? kDecimalPoint : kDecimalMarks;
  }

  Choice AsNumbers() const {
    const Spellings marks = BestMarks();
    const SpellingFit& fit = marks == kDecimalComma ? evidence_.comma : evidence_.point;
    const bool needs_floats = fit.has_fractions || (fit.has_unsigned && fit.has_negative) ||
                              (marks == kDecimalMarks && evidence_.comma.has_fractions);
    const FieldType integers = fit.has_unsigned ? FieldType::kUint : FieldType::kInt;
    return {needs_floats ? FieldType::kFloat : integers, marks, &fit};
  }

  Choice AsBools() const { return {FieldType::kBool, 0, &evidence_.bools}; }

  Choice AsDates() const {
    Spellings orders = rules_.given & kDateOrders;
    const uint64_t by_day = evidence_.day_first.misfits;
    const uint64_t by_month = evidence_.month_first.misfits;
    if (orders == 0 && evidence_.year_first.misfits == 0 && std::min(by_day, by_month) > 0)
      orders = kYearFirst;
    if (orders == 0 && by_day != by_month) orders = by_day < by_month ? kDayFirst : kMonthFirst;
    // With no order, it does not matter; with two, the first value for which it does is an error.
    if (orders == 0 && evidence_.ambiguous_date) orders = kDayFirst | kMonthFirst;
    const SpellingFit& fit = orders == kYearFirst    ? evidence_.year_first
                             : orders == kMonthFirst ? evidence_.month_first
                                                     : evidence_.day_first;
    return {FieldType::kDate, orders, &fit};
  }

  // Why values that can all be read as `choice` says are not, and what to do; or else empty.
  std::string Obstacle(const Choice& choice) const {
    const SpellingFit& fit = *choice.fit;
    const std::string advice = Cat("; to compare its values as numbers, ", Declaring(choice));
    if (fit.long_integer && !fit.has_fractions) {
      return Cat(Pointed(*fit.long_integer), " is too long for 64 bits; to compare its values as ",
                 "rounded numbers, give it the type float");
    }
    // Phone numbers are never negative, nor have fractions.
    const bool is_signed =
        fit.code && fit.code->text.starts_with('+') && (fit.has_negative || fit.has_fractions);
    if (fit.code && !is_signed) return Cat(Pointed(*fit.code), " looks like a code", advice);
    if (fit.units.size() > 1)
      return Cat(Pointed(fit.with_units[0]), " and ", Pointed(fit.with_units[1]),
                 " have different units", advice);
    if (fit.quoted && fit.units.empty()) return Cat(Pointed(*fit.quoted), " is in quotes", advice);
    const bool may_be_list = choice.ways == kDecimalComma && evidence_.is_between_commas &&
                             fit.units.empty() && (rules_.given & kDecimalMarks) == 0;
    if (may_be_list && !evidence_.point.strays.empty()) {
      return Cat(Pointed(evidence_.point.strays[0]),
                 " may be a list; if it is a number, say --decimal comma");
    }
    if (fit.far_date && rules_.has_pack)
      return Cat(Pointed(*fit.far_date), " is outside the years 1678 to 2261, which a pack holds");
    // CSV stops there instead, since it has no strings that were meant as such.
    if (std::popcount(choice.ways) > 1 && evidence_.has_json && evidence_.ambiguous_date) {
      return Cat("in ", Pointed(*evidence_.ambiguous_date),
                 " the day or the month may come first; choose with --dates dmy or mdy");
    }
    return "";
  }

  std::string Declaring(const Choice& choice) const {
    const bool needs_floats = choice.fit->long_integer.has_value();
    return Cat("give it the type ", Name(needs_floats ? FieldType::kFloat : choice.type));
  }

  // The flag that makes a line's fate independent of the others, where one is needed.
  std::string_view FlagFor(const Choice& choice) const {
    if (choice.type == FieldType::kDate) {
      if (!evidence_.ambiguous_date &&
          evidence_.day_first.misfits == evidence_.month_first.misfits &&
          SameStrays(evidence_.day_first, evidence_.month_first))
        return "";
      return choice.ways == kMonthFirst ? " --dates mdy" : " --dates dmy";
    }
    if (choice.ways == kDecimalComma) return " --decimal comma";
    return evidence_.comma.changes && !SameStrays(evidence_.point, evidence_.comma)
               ? " --decimal point"
               : "";
  }

  static bool SameStrays(const SpellingFit& a, const SpellingFit& b) {
    return std::equal(a.strays.begin(), a.strays.end(), b.strays.begin(), b.strays.end(),
                      [](const CellSample& x, const CellSample& y) { return x.text == y.text; });
  }

  void NoteStrays(const Choice& choice) const {
    const std::vector<CellSample>& strays = choice.fit->strays;
    const bool is_date = choice.type == FieldType::kDate;
    std::string advice =
        Cat(Declaring(choice), " and set such lines aside with --skip-bad", FlagFor(choice));
    if (strays.size() < SpellingFit::kMostStrays && Obstacle(choice).empty()) {
      std::string flags;
      for (const CellSample& stray : strays) flags += Cat(" --null=", ShellWord(stray.text));
      advice = Cat("make such values null with", flags, ", or ", advice);
    }
    Note(" holds strings, since ", Pointed(strays.front()), " is not a ",
         is_date ? "date" : "number", " as most of its values are; to compare those, ", advice);
  }

  void NoteMarkers() const {
    std::string texts;
    for (const std::string& text : evidence_.marker_texts)
      texts += Cat(texts.empty() ? "" : ", ", Quoted(text));
    Note(": ", evidence_.markers, evidence_.markers == 1 ? " value" : " values", " like ", texts,
         evidence_.markers == 1 ? " is" : " are", " taken as null");
  }

  void NoteGuessesOfNumbers(const Choice& choice) const {
    const auto note = [&](const CellSample& sample, std::string_view why) {
      const auto number = ParseSpelledNumber(sample.text, choice.ways == kDecimalComma ? ',' : '.');
      if (number) Note(": ", Pointed(sample), " is read as ", number->json, why);
    };
    const bool follows_others = choice.ways == rules_.usual_mark && evidence_.ambiguous_number &&
                                evidence_.point.misfits == evidence_.comma.misfits &&
                                (rules_.given & kDecimalMarks) == 0 && !evidence_.is_between_commas;
    if (follows_others) {
      note(*evidence_.ambiguous_number,
           ", by the decimal mark of the other fields; --decimal overrides that");
    } else if (!choice.fit->with_units.empty()) {
      note(choice.fit->with_units.front(), "");
    }
  }

  void NoteShortYears(const Choice& choice) const {
    const std::optional<CellSample>& sample = choice.fit->short_year;
    const auto date =
        sample ? ParseSpelledDate(sample->text, std::max(choice.ways, kDayFirst)) : std::nullopt;
    if (!sample || !date || std::popcount(choice.ways) > 1) return;
    std::string iso;
    AppendDate(date->nanos, iso);
    Note(": ", Pointed(*sample), " is read as ",
         date->has_time ? iso : iso.substr(0, iso.find('T')),
         "; years of two digits are from 1969 to 2068");
  }

  template <typename... Pieces>
  void Note(const Pieces&... pieces) const {
    notes_.push_back(Cat("field ", Quoted(column_.name), pieces...));
  }

  const ChunkShape::Column& column_;
  const SpellingEvidence& evidence_;
  const ReadingRules& rules_;
  std::vector<std::string>& notes_;
};

}  // namespace

Spellings GivenSpellings(std::string_view decimal, std::string_view dates) {
  Spellings given = 0;
  if (!decimal.empty()) given |= decimal == "comma" ? kDecimalComma : kDecimalPoint;
  if (dates == "dmy") given |= kDayFirst;
  if (dates == "mdy") given |= kMonthFirst;
  if (dates == "ymd") given |= kYearFirst;
  return given;
}

Spellings UsualDecimalMark(const std::vector<ChunkShape::Column>& columns) {
  Spellings needed = 0;
  for (const ChunkShape::Column& column : columns) {
    const SpellingEvidence& evidence = column.spelling;
    if (evidence.point.misfits == 0 && evidence.comma.misfits > 0) needed |= kDecimalPoint;
    // Between commas, "1,2" is more likely a list.
    const bool may_be_list =
        (evidence.is_between_commas || evidence.has_json) && evidence.comma.units.empty();
    if (evidence.comma.misfits == 0 && evidence.point.misfits > 0 && !may_be_list)
      needed |= kDecimalComma;
  }
  return needed == kDecimalMarks ? 0 : needed;
}

Reading ChooseReading(const ChunkShape::Column& column, const ReadingRules& rules,
                      std::vector<std::string>& notes) {
  const ReadingChooser chooser(column, rules, notes);
  if (!rules.declared) return chooser.ForInferred();
  return HasCodes(*rules.declared) ? chooser.ForDeclared(*rules.declared) : Reading();
}

}  // namespace packseek
