// All of RE2's syntax, and Rust's without anchors inside a pattern or operators on classes:
//
//   choice     = sequence { "|" sequence }
//   sequence   = { atom | repetition | "(?" flags ")" | "\Q" text "\E" }
//   repetition = ("*" | "+" | "?" | "{" n ["," [n]] "}") ["?"]
//   atom       = "(" ["?" flags ":" | "?<" name ">"] choice ")" | class | "." | anchor | character

#include "text/automata/regex_parser.h"

#include <array>
#include <charconv>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/json.h"
#include "base/utf8.h"

namespace packseek {
namespace {

constexpr int kMostRegexNesting = 64;

// `bounds` are the first and last characters of runs.
CharSet Runs(std::string_view bounds) {
  CharSet set;
  for (size_t i = 0; i < bounds.size(); i += 2) set.Add(bounds[i], bounds[i + 1]);
  return set;
}

std::optional<CharSet> PosixClass(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 14> kPosixClasses = {{
      {"alnum", "09AZaz"},
      {"alpha", "AZaz"},
      {"ascii", {"\0\x7F", 2}},
      {"blank", "\t\t  "},
      {"cntrl", {"\0\x1F\x7F\x7F", 4}},
      {"digit", "09"},
      {"graph", "!~"},
      {"lower", "az"},
      {"print", " ~"},
      {"punct", "!/:@[`{~"},
      {"space", "\t\r  "},
      {"upper", "AZ"},
      {"word", "09AZ__az"},
      {"xdigit", "09AFaf"},
  }};
  for (const auto& [known, bounds] : kPosixClasses) {
    if (known == name) return Runs(bounds);
  }
  return std::nullopt;
}

// What \d, \s and \w stand for: ASCII in RE2, and all of Unicode in Rust.
CharSet PerlClass(char letter, bool is_ascii) {
  const auto named = [](std::string_view name) { return CharSet::Named(name).value_or(CharSet()); };
  if (letter == 'd') return is_ascii ? Runs("09") : named("Nd");
  if (letter == 's') return is_ascii ? Runs("\t\n\f\r  ") : named("White_Space");
  if (is_ascii) return Runs("09AZ__az");
  CharSet letters_and_digits = named("Alphanumeric").Complement().Add(named("No")).Complement();
  return letters_and_digits.Add(named("M")).Add(named("Pc"));
}

// Like Scanner, it makes the rest of the pattern look empty after the first error.
class RegexParser {
 public:
  RegexParser(std::string_view pattern, RegexSyntax syntax, Nfa& nfa)
      : rest_(pattern), is_re2_(syntax == RegexSyntax::kRe2), nfa_(nfa) {}

  StatusOr<RegexTree> Parse() {
    flags_.dot_takes_newline = is_re2_;
    RegexTree whole = Choice(0);
    if (!rest_.empty()) Fail("a parenthesis closes nothing");
    RETURN_IF_ERROR(status_);
    return whole;
  }

 private:
  using Sequence = std::vector<RegexTree>;

  struct Flags {
    bool ignores_case = false;
    bool dot_takes_newline = false;
    bool has_lines = false;
    bool is_lazy = false;
  };

  void Fail(std::string_view cause) {
    status_.Update(BadRequest(cause));
    rest_ = {};
  }
  bool IsAtOneOf(std::string_view bytes, size_t ahead = 0) const {
    return ahead < rest_.size() && bytes.find(rest_[ahead]) != std::string_view::npos;
  }
  bool Skip(std::string_view symbol) {
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(symbol.size());
    return true;
  }
  char32_t Take() {
    size_t size = 0;
    if (rest_.empty()) Fail("it ends too early");
    const char32_t c = rest_.empty() ? 0 : NextCodePoint(rest_, size);
    rest_.remove_prefix(size);
    return c;
  }
  std::string_view TakeUntil(std::string_view end) {
    const std::string_view taken = rest_.substr(0, rest_.find(end));
    rest_.remove_prefix(taken.size());
    if (!Skip(end)) Fail(Cat("expected ", Quoted(end)));
    return taken;
  }
  // What stands in braces or, without those, `size` bytes.
  std::string_view Argument(size_t size) {
    if (Skip("{")) return TakeUntil("}");
    const std::string_view argument = rest_.substr(0, size);
    rest_.remove_prefix(argument.size());
    if (argument.size() < size) Fail("it ends too early");
    return argument;
  }
  uint32_t Number(std::string_view digits, int base) {
    uint32_t number = 0;
    const char* end = digits.data() + digits.size();
    const auto result = std::from_chars(digits.data(), end, number, base);
    if (result.ec != std::errc() || result.ptr != end || number > CharSet::kLast) {
      Fail(Cat(Quoted(digits), " is not a valid number"));
    }
    return status_.ok() ? number : 0;
  }

  RegexTree Choice(int depth) {
    if (depth > kMostRegexNesting) Fail("it is nested too deeply");
    RegexTree choice = {RegexTree::kChoice};
    do {
      Sequence& sequence = choice.parts.emplace_back().parts;
      // A match is always whole, so anchors at the ends change nothing.
      const bool drops_anchors = depth == 0 && !is_re2_;
      if (drops_anchors) Skip("^");
      while (!rest_.empty() && !IsAtOneOf("|)")) {
        if (drops_anchors && (rest_ == "$" || rest_.starts_with("$|")) && Skip("$")) break;
        if (AtRepetition()) Fail("a repetition follows nothing");
        AddAtoms(sequence, depth);
        if (AtRepetition() && !sequence.empty()) Repeat(sequence.back());
      }
    } while (Skip("|"));
    return choice;
  }

  // In RE2, a brace that starts no well-formed count stands for itself.
  bool AtRepetition() const {
    if (!rest_.starts_with('{')) return IsAtOneOf("*+?");
    const auto is_count = [](std::string_view text) {
      return !text.empty() && text.size() < 10 && (text == "0" || text[0] != '0') &&
             text.find_first_not_of("0123456789") == std::string_view::npos;
    };
    const size_t end = rest_.find('}');
    const std::string_view counts = rest_.substr(1, end - 1);
    const size_t comma = counts.find(',');
    return !is_re2_ || (end != std::string_view::npos && is_count(counts.substr(0, comma)) &&
                        (comma == counts.size() - 1 || is_count(counts.substr(comma + 1))));
  }

  void Repeat(RegexTree& atom) {
    RegexTree repeat = {.kind = RegexTree::kRepeat, .most = RegexTree::kUnbounded};
    const char32_t symbol = Take();
    if (symbol == '+') repeat.fewest = 1;
    if (symbol == '?') repeat.most = 1;
    if (symbol == '{') {
      const std::string_view counts = TakeUntil("}");
      const size_t comma = counts.find(',');
      repeat.fewest = Number(counts.substr(0, comma), 10);
      if (!counts.ends_with(',')) repeat.most = Number(counts.substr(comma + 1), 10);
      if (repeat.most < repeat.fewest) Fail("a count's end is below its start");
    }
    repeat.is_lazy = Skip("?") != flags_.is_lazy;
    repeat.parts.push_back(std::move(atom));
    atom = std::move(repeat);
  }

  // Flags add no atom, and quoted text one for each character.
  void AddAtoms(Sequence& sequence, int depth) {
    const auto add = [&](CharSet set) {
      sequence.push_back({RegexTree::kChars, {}, nfa_.AddSet(std::move(set))});
    };
    if (Skip("(")) {
      AddGroup(sequence, depth);
    } else if (const Nfa::Condition condition = is_re2_ ? Anchor() : Nfa::kAlways) {
      sequence.push_back({.kind = RegexTree::kAnchor, .condition = condition});
    } else if (is_re2_ && Skip("\\C")) {
      sequence.push_back({RegexTree::kChars, {}, Nfa::kAnyByte});
    } else if (is_re2_ && Skip("\\Q")) {
      while (!rest_.empty() && !Skip("\\E")) add(Alone(Take()));
    } else if (Skip("[")) {
      add(Bracketed(depth));
    } else if (Skip(".")) {
      add((flags_.dot_takes_newline ? CharSet() : Runs("\n\n")).Complement());
    } else if (IsAtOneOf("^$")) {
      Fail("an anchor inside it is not supported");
    } else {
      add(AtEscapedClass() ? EscapedClass() : Alone(Character()));
    }
  }

  Nfa::Condition Anchor() {
    if (Skip("^")) return flags_.has_lines ? Nfa::kLineStart : Nfa::kTextStart;
    if (Skip("$")) return flags_.has_lines ? Nfa::kLineEnd : Nfa::kTextEnd;
    if (Skip("\\A")) return Nfa::kTextStart;
    if (Skip("\\z")) return Nfa::kTextEnd;
    if (Skip("\\b")) return Nfa::kWordEdge;
    return Skip("\\B") ? Nfa::kNoWordEdge : Nfa::kAlways;
  }

  // The opening parenthesis has been read.
  void AddGroup(Sequence& sequence, int depth) {
    const Flags outer = flags_;
    if (Skip("?<=") || Skip("?<!") || Skip("?=") || Skip("?!"))
      Fail("look-around is not supported");
    if (Skip("?P<") || Skip("?<")) {
      TakeUntil(">");
    } else if (Skip("?")) {
      for (bool on = true; !Skip(":") && status_.ok();) {
        if (Skip(")")) return;  // The flags last to the end of the enclosing group.
        switch (Take()) {
          case '-': on = false; break;
          case 'i': flags_.ignores_case = on; break;
          case 's': flags_.dot_takes_newline = on; break;
          case 'm': flags_.has_lines = on; break;
          case 'U': flags_.is_lazy = on; break;
          default:
            Fail("of what may follow \"(?\", only names and the flags i, m, s and U are supported");
        }
      }
    }
    sequence.push_back(Choice(depth + 1));
    if (!Skip(")")) Fail("a parenthesis is never closed");
    flags_ = outer;
  }

  // Case is ignored before a class is negated, so that (?i)[^a] leaves out "A" too.
  CharSet Flagged(CharSet set, bool negated = false) const {
    if (flags_.ignores_case) set = set.InAnyCase();
    return negated ? set.Complement() : set;
  }
  CharSet Alone(char32_t c) const { return Flagged({c, c}); }

  // The opening bracket has been read.
  CharSet Bracketed(int depth) {
    if (depth > kMostRegexNesting) Fail("it is nested too deeply");
    const bool negated = Skip("^");
    CharSet set;
    do {
      if (rest_.empty()) Fail("a bracket is never closed");
      if (!is_re2_ && (Skip("&&") || Skip("~~") || Skip("--")))
        Fail("operators on classes are not supported");
      if (rest_.find(":]", 2) != std::string_view::npos && Skip("[:")) {
        set.Add(NamedClass(TakeUntil(":]"), PosixClass));
      } else if (!is_re2_ && Skip("[")) {
        set.Add(Bracketed(depth + 1));
      } else {
        set.Add(AtEscapedClass() ? EscapedClass() : CharacterOrRange());
      }
    } while (status_.ok() && !Skip("]"));
    return Flagged(std::move(set), negated);
  }

  CharSet CharacterOrRange() {
    const char32_t first = Character();
    if (rest_.starts_with("-]") || !Skip("-")) return {first, first};
    const char32_t last = Character();
    if (first <= last) return {first, last};
    Fail("a range must go from one character to a later one");
    return {};
  }

  // A caret before the name negates the class.
  CharSet NamedClass(std::string_view name, std::optional<CharSet> (*look_up)(std::string_view),
                     bool negated = false) {
    const bool has_caret = name.starts_with('^');
    const std::optional<CharSet> set = look_up(name.substr(has_caret ? 1 : 0));
    if (!set) Fail(Cat("the class ", Quoted(name), " is not supported"));
    return Flagged(set.value_or(CharSet()), negated != has_caret);
  }

  bool AtEscapedClass() const { return rest_.starts_with('\\') && IsAtOneOf("dDsSwWpP", 1); }

  CharSet EscapedClass() {
    const bool negated = absl::ascii_isupper(rest_[1]);
    const char letter = absl::ascii_tolower(rest_[1]);
    rest_.remove_prefix(2);
    return letter == 'p' ? NamedClass(Argument(1), CharSet::Named, negated)
                         : Flagged(PerlClass(letter, /*is_ascii=*/is_re2_), negated);
  }

  char32_t Character() {
    constexpr std::string_view kEscapes = "afnrtv";
    constexpr std::string_view kEscaped = "\a\f\n\r\t\v";
    constexpr std::string_view kOctal = "01234567";
    if (!Skip("\\")) return Take();
    // One digit other than 0 would refer back to a group, which no automaton can do.
    if (is_re2_ && (IsAtOneOf("0") || (IsAtOneOf(kOctal) && IsAtOneOf(kOctal, 1))))
      return Number(Argument(std::min({rest_.find_first_not_of(kOctal), rest_.size(), size_t{3}})),
                    8);

    const char32_t c = Take();
    if (c >= 0x80 || !absl::ascii_isalnum(c)) return c;
    const auto letter = static_cast<char>(c);
    if (const size_t i = kEscapes.find(letter); i != std::string_view::npos) return kEscaped[i];
    if (letter == 'x') return Number(Argument(2), 16);
    if (letter == 'u' || letter == 'U') return Number(Argument(letter == 'u' ? 4 : 8), 16);
    Fail(Cat("the escape \\", std::string(1, letter), " is not supported here"));
    return 0;
  }

  std::string_view rest_;
  bool is_re2_;
  Nfa& nfa_;
  Flags flags_;
  Status status_;
};

}  // namespace

StatusOr<RegexTree> ParseRegex(std::string_view pattern, RegexSyntax syntax, Nfa& nfa) {
  return RegexParser(pattern, syntax, nfa).Parse();
}

}  // namespace packseek
