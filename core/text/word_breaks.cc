#include "text/word_breaks.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "base/utf8.h"
#include "text/automata/char_set.h"

namespace packseek {
namespace {

// NOLINTNEXTLINE(modernize-avoid-c-arrays): cmake/UnicodeTables.cmake decides its length.
constexpr NamedCharacters kWordBreaks[] = {
#include "word_breaks.inc"
};

constexpr std::array<std::string_view, 18> kNames = {"CR",
                                                     "LF",
                                                     "Newline",
                                                     "Extend",
                                                     "Format",
                                                     "ZWJ",
                                                     "Regional_Indicator",
                                                     "Katakana",
                                                     "Hebrew_Letter",
                                                     "ALetter",
                                                     "Single_Quote",
                                                     "Double_Quote",
                                                     "MidNumLet",
                                                     "MidLetter",
                                                     "MidNum",
                                                     "Numeric",
                                                     "ExtendNumLet",
                                                     "WSegSpace"};

// A bit for each of the properties, so that one number can stand for several.
using Kinds = uint32_t;

constexpr Kinds KindNamed(std::string_view name) {
  return 1U << (std::find(kNames.begin(), kNames.end(), name) - kNames.begin());
}

constexpr Kinds kReturn = KindNamed("CR");
constexpr Kinds kFeed = KindNamed("LF");
constexpr Kinds kLineEnd = kReturn | kFeed | KindNamed("Newline");
constexpr Kinds kJoiner = KindNamed("ZWJ");
constexpr Kinds kIgnored = KindNamed("Extend") | KindNamed("Format") | kJoiner;
constexpr Kinds kHalfFlag = KindNamed("Regional_Indicator");
constexpr Kinds kKatakana = KindNamed("Katakana");
constexpr Kinds kHebrew = KindNamed("Hebrew_Letter");
constexpr Kinds kLetter = kHebrew | KindNamed("ALetter");
constexpr Kinds kDigit = KindNamed("Numeric");
constexpr Kinds kApostrophe = KindNamed("Single_Quote");
constexpr Kinds kQuote = KindNamed("Double_Quote");
constexpr Kinds kInWord = KindNamed("MidLetter") | KindNamed("MidNumLet") | kApostrophe;
constexpr Kinds kInNumber = KindNamed("MidNum") | KindNamed("MidNumLet") | kApostrophe;
constexpr Kinds kConnector = KindNamed("ExtendNumLet");
constexpr Kinds kSpace = KindNamed("WSegSpace");

// Neighbours that stay together: rules 5, 7a, 8 to 10 and 13 to 13b.
constexpr std::array<std::array<Kinds, 2>, 4> kPairs = {{
    {kLetter | kDigit | kConnector, kLetter | kDigit | kConnector},
    {kKatakana | kConnector, kKatakana | kConnector},
    {kHebrew, kApostrophe},
    {kHalfFlag, kHalfFlag},
}};
// What stays together only between two of a kind: rules 6, 7, 7b, 7c, 11 and 12.
constexpr std::array<std::array<Kinds, 2>, 3> kBridges = {{
    {kLetter, kInWord},
    {kHebrew, kQuote},
    {kDigit, kInNumber},
}};

Kinds KindOf(char32_t c) {
  struct Run {
    char32_t first;
    char32_t last;
    Kinds kind;
  };
  static const auto* const runs = [] {
    auto* sorted = new std::vector<Run>;
    for (const NamedCharacters& row : kWordBreaks) {
      sorted->push_back({row.first, row.last, KindNamed(row.name)});
    }
    std::sort(sorted->begin(), sorted->end(), [](Run a, Run b) { return a.first < b.first; });
    return sorted;
  }();
  const auto run =
      std::partition_point(runs->begin(), runs->end(), [&](Run r) { return r.last < c; });
  return run != runs->end() && run->first <= c ? run->kind : 0;
}

bool IsPictograph(char32_t c) {
  static const auto* const pictographs =
      new CharSet(CharSet::Named("Extended_Pictographic").value_or(CharSet()));
  return pictographs->Contains(c);
}

// A character, with the marks after it that rule 4 passes over.
struct Unit {
  char32_t first = 0;
  Kinds kind = 0;
  Kinds last_kind = 0;
  size_t end = 0;
};

Unit ReadUnit(std::string_view text, size_t at) {
  if (at == text.size()) return {0, 0, 0, at};
  Unit unit;
  unit.first = NextCodePoint(text, at);
  unit.kind = unit.last_kind = KindOf(unit.first);
  for (unit.end = at; at < text.size() && (unit.kind & kLineEnd) == 0; unit.end = at) {
    const Kinds kind = KindOf(NextCodePoint(text, at));
    if ((kind & kIgnored) == 0) break;
    unit.last_kind = kind;
  }
  return unit;
}

}  // namespace

size_t NextWordBreak(std::string_view text, size_t start) {
  Kinds before = 0;
  Unit left = ReadUnit(text, start);
  for (Unit right = ReadUnit(text, left.end); left.end < text.size();) {
    if (left.kind == kReturn && right.kind == kFeed) return right.end;
    if (((left.kind | right.kind) & kLineEnd) != 0) break;
    const Unit after = ReadUnit(text, right.end);

    bool joins = (left.last_kind == kJoiner && IsPictograph(right.first)) ||
                 (left.last_kind == kSpace && right.kind == kSpace);
    const bool flag_is_whole = before == kHalfFlag && left.kind == kHalfFlag;
    for (const auto [first, second] : kPairs) {
      joins |= (left.kind & first) != 0 && (right.kind & second) != 0 && !flag_is_whole;
    }
    for (const auto [side, middle] : kBridges) {
      joins |= (left.kind & side) != 0 && (right.kind & middle) != 0 && (after.kind & side) != 0;
      joins |= (before & side) != 0 && (left.kind & middle) != 0 && (right.kind & side) != 0;
    }
    if (!joins) break;
    before = left.kind;
    left = right;
    right = after;
  }
  return left.end;
}

}  // namespace packseek
