// Regular expressions, without what no automaton can do:
//
//   choice   = sequence { "|" sequence }
//   sequence = { atom [ ("*" | "+" | "?" | "{" n ["," [n]] "}") ["?"] ] }
//   atom     = "(" ["?" flags ":" | "?<" name ">"] choice ")" | "(?" flags ")" | class | "." |
//   escape
//
// A library would match, but could not say which stretches of a dictionary are worth fetching.

#include <algorithm>
#include <charconv>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/json.h"
#include "base/utf8.h"
#include "text/automaton.h"

namespace packseek {
namespace {

constexpr size_t kLongestPattern = 4096;
constexpr size_t kMostNodes = 20'000;
constexpr int kMostNesting = 64;
constexpr uint32_t kUnbounded = UINT32_MAX;

struct Expression {
  enum Kind { kChars, kAnchor, kSequence, kChoice, kRepeat };

  Kind kind = kSequence;
  std::vector<Expression> parts;
  Nfa::Id chars = 0;
  uint32_t fewest = 0;
  uint32_t most = 0;
  bool is_lazy = false;
  Nfa::Condition condition = Nfa::kAlways;
};

CharSet Class(std::string_view name) { return CharSet::Named(name).value_or(CharSet()); }

// `bounds` are the first and last characters of runs.
CharSet Runs(std::string_view bounds) {
  CharSet set;
  for (size_t i = 0; i < bounds.size(); i += 2) set.Add(bounds[i], bounds[i + 1]);
  return set;
}

// Like Scanner, it makes the rest of the pattern look empty after the first error.
class RegexParser {
 public:
  RegexParser(std::string_view pattern, RegexSyntax syntax, Nfa& nfa)
      : rest_(pattern), is_re2_(syntax == RegexSyntax::kRe2), nfa_(nfa) {}

  StatusOr<Expression> Parse() {
    Expression whole = Choice({.dot_takes_newline = is_re2_}, 0);
    if (!rest_.empty()) Fail("a parenthesis closes nothing");
    RETURN_IF_ERROR(status_);
    return whole;
  }

 private:
  struct Flags {
    bool ignores_case = false;
    bool dot_takes_newline = false;
    bool has_lines = false;
  };

  void Fail(std::string_view cause) {
    status_.Update(BadRequest(cause));
    rest_ = {};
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
  uint32_t Number(std::string_view digits, int base) {
    uint32_t number = 0;
    const char* end = digits.data() + digits.size();
    const auto result = std::from_chars(digits.data(), end, number, base);
    if (result.ec != std::errc() || result.ptr != end || number > CharSet::kLast) {
      Fail(Cat(Quoted(digits), " is not a valid number"));
    }
    return status_.ok() ? number : 0;
  }

  Expression Choice(Flags flags, int depth) {
    if (depth > kMostNesting) Fail("it is nested too deeply");
    Expression choice = {Expression::kChoice};
    do {
      std::vector<Expression>& sequence = choice.parts.emplace_back().parts;
      // A match is always whole, so anchors at the ends change nothing.
      const bool drops_anchors = depth == 0 && !is_re2_;
      if (drops_anchors) Skip("^");
      while (!rest_.empty() && !rest_.starts_with('|') && !rest_.starts_with(')')) {
        if (drops_anchors && (rest_ == "$" || rest_.starts_with("$|")) && Skip("$")) break;
        sequence.push_back(Repeated(Atom(flags, depth)));
      }
    } while (Skip("|"));
    return choice;
  }

  // In RE2, any other brace stands for itself.
  bool StartsWithCount() const {
    const size_t end = rest_.find_first_not_of("0123456789,", 1);
    return !is_re2_ ||
           (end != std::string_view::npos && rest_[end] == '}' && absl::ascii_isdigit(rest_[1]));
  }

  Nfa::Condition Anchor(Flags flags) {
    if (Skip("^")) return flags.has_lines ? Nfa::kLineStart : Nfa::kTextStart;
    if (Skip("$")) return flags.has_lines ? Nfa::kLineEnd : Nfa::kTextEnd;
    if (Skip("\\A")) return Nfa::kTextStart;
    if (Skip("\\z")) return Nfa::kTextEnd;
    if (Skip("\\b")) return Nfa::kWordEdge;
    return Skip("\\B") ? Nfa::kNoWordEdge : Nfa::kAlways;
  }

  Expression Repeated(Expression atom) {
    Expression repeat = {Expression::kRepeat};
    if (StartsWithCount() && Skip("{")) {
      const std::string_view counts = TakeUntil("}");
      const size_t comma = counts.find(',');
      repeat.fewest = Number(counts.substr(0, comma), 10);
      repeat.most = counts.ends_with(',') ? kUnbounded : Number(counts.substr(comma + 1), 10);
      if (repeat.most < repeat.fewest) Fail("a count's end is below its start");
    } else if (Skip("?")) {
      repeat.most = 1;
    } else if (rest_.starts_with('*') || rest_.starts_with('+')) {
      repeat.fewest = Take() == '+' ? 1 : 0;
      repeat.most = kUnbounded;
    } else {
      return atom;
    }
    repeat.is_lazy = Skip("?");
    repeat.parts.push_back(std::move(atom));
    return repeat;
  }

  Expression Atom(Flags& flags, int depth) {
    if (Skip("(")) return Group(flags, depth);
    if (const Nfa::Condition condition = is_re2_ ? Anchor(flags) : Nfa::kAlways) {
      return {.kind = Expression::kAnchor, .condition = condition};
    }

    CharSet set;
    if (Skip("[")) {
      set = Bracketed(flags, depth);
    } else if (Skip(".")) {
      set = (flags.dot_takes_newline ? CharSet() : Runs("\n\n")).Complement();
    } else {
      if (rest_.find_first_of(StartsWithCount() ? "*+?{" : "*+?") == 0)
        Fail("a repetition follows nothing");
      if (rest_.find_first_of("^$") == 0) Fail("an anchor inside it is not supported");
      set = flags.ignores_case ? Character().InEitherCase() : Character();
    }
    return {Expression::kChars, {}, nfa_.AddSet(std::move(set))};
  }

  Expression Group(Flags& outer, int depth) {
    Flags flags = outer;
    if (rest_.starts_with("?<=") || rest_.starts_with("?<!")) Fail("look-behind is not supported");
    if (Skip("?P<") || Skip("?<")) {
      TakeUntil(">");
    } else if (Skip("?")) {
      for (bool on = true; !Skip(":") && status_.ok();) {
        if (Skip(")")) {
          outer = flags;
          return {};
        }
        switch (Take()) {
          case '-': on = false; break;
          case 'i': flags.ignores_case = on; break;
          case 's': flags.dot_takes_newline = on; break;
          case 'm': flags.has_lines = on; break;
          default:
            Fail("of what may follow \"(?\", only names and the flags i, m and s are supported");
        }
      }
    }
    Expression inner = Choice(flags, depth + 1);
    if (!Skip(")")) Fail("a parenthesis is never closed");
    return inner;
  }

  // The opening bracket has been read.
  CharSet Bracketed(Flags flags, int depth) {
    if (depth > kMostNesting) Fail("it is nested too deeply");
    const bool negated = Skip("^");
    CharSet set;
    do {
      if (rest_.empty()) Fail("a bracket is never closed");
      if (!is_re2_ && (Skip("&&") || Skip("~~") || Skip("--")))
        Fail("operators on classes are not supported");
      if (Skip("[:")) {
        set.Add(AsciiClass(TakeUntil(":]")));
      } else {
        set.Add(!is_re2_ && Skip("[") ? Bracketed(flags, depth + 1) : CharacterOrRange());
      }
    } while (status_.ok() && !Skip("]"));
    if (flags.ignores_case) set = set.InEitherCase();
    return negated ? set.Complement() : set;
  }

  CharSet CharacterOrRange() {
    CharSet start = Character();
    if (rest_.starts_with("-]") || (is_re2_ && !start.Only()) || !Skip("-")) return start;
    const std::optional<char32_t> first = start.Only();
    const std::optional<char32_t> last = Character().Only();
    if (first && last && *first <= *last) return {*first, *last};
    Fail("a range must go from one character to a later one");
    return {};
  }

  CharSet AsciiClass(std::string_view name) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 9> kClasses = {{
        {"alnum", "09AZaz"},
        {"alpha", "AZaz"},
        {"digit", "09"},
        {"lower", "az"},
        {"punct", "!/:@[`{~"},
        {"space", "\t\r  "},
        {"upper", "AZ"},
        {"word", "09AZ__az"},
        {"xdigit", "09AFaf"},
    }};
    for (const auto& [known, bounds] : kClasses) {
      if (known == name) return Runs(bounds);
    }
    Fail(Cat("the class ", Quoted(name), " is not supported"));
    return {};
  }

  CharSet Character() {
    constexpr std::string_view kEscapes = "afnrtv";
    constexpr std::string_view kEscaped = "\a\f\n\r\t\v";
    const bool is_escape = Skip("\\");
    char32_t c = Take();
    if (!is_escape || c >= 0x80 || !absl::ascii_isalnum(c)) return {c, c};

    const auto letter = static_cast<char>(c);
    if (const size_t i = kEscapes.find(letter); i != std::string_view::npos) {
      c = static_cast<unsigned char>(kEscaped[i]);
    } else if (letter == 'x' || letter == 'u') {
      c = Number(Argument(letter == 'x' ? 2 : 4), 16);
    } else {
      const CharSet set = EscapedClass(letter);
      return absl::ascii_isupper(letter) ? set.Complement() : set;
    }
    return {c, c};
  }

  // What stands in braces or, without those, `size` bytes.
  std::string_view Argument(size_t size) {
    if (Skip("{")) return TakeUntil("}");
    const std::string_view argument = rest_.substr(0, size);
    rest_.remove_prefix(argument.size());
    return argument;
  }

  CharSet EscapedClass(char letter) {
    switch (absl::ascii_tolower(letter)) {
      case 'd': return is_re2_ ? AsciiClass("digit") : Class("Nd");
      case 's': return is_re2_ ? Runs("\t\n\f\r  ") : Class("White_Space");
      case 'w':
        if (is_re2_) return AsciiClass("word");

        return Class("Alphanumeric")
            .Complement()
            .Add(Class("No"))
            .Complement()
            .Add(Class("M"))
            .Add(Class("Pc"));
      case 'p': {
        const std::string_view name = Argument(1);
        if (!CharSet::Named(name)) Fail(Cat("the class ", Quoted(name), " is not supported"));
        return Class(name);
      }
      default: Fail(Cat("the escape \\", std::string(1, letter), " is not supported"));
    }
    return {};
  }

  std::string_view rest_;
  bool is_re2_;
  Nfa& nfa_;
  Status status_;
};

// Returns the node that matches `expression` and goes on to `next`. It gives up past kMostNodes.
Nfa::Id Compile(const Expression& expression, Nfa::Id next, Nfa& nfa) {
  const std::vector<Expression>& parts = expression.parts;
  const auto has_room = [&] { return nfa.nodes.size() <= kMostNodes; };
  const auto more_or_exit = [&](Nfa::Id more, Nfa::Id exit) {
    return expression.is_lazy ? Nfa::Node{Nfa::kNoChars, exit, more}
                              : Nfa::Node{Nfa::kNoChars, more, exit};
  };
  Nfa::Id start = next;
  switch (expression.kind) {
    case Expression::kChars: return nfa.Step(expression.chars, next);
    case Expression::kAnchor: return nfa.Add({Nfa::kNoChars, next, next, expression.condition});
    case Expression::kSequence:

      for (size_t i = parts.size(); i-- > 0;) start = Compile(parts[i], start, nfa);
      return start;
    case Expression::kChoice:
      start = Compile(parts.back(), next, nfa);
      for (size_t i = parts.size() - 1; i-- > 0;) {
        start = nfa.Fork(Compile(parts[i], next, nfa), start);
      }
      return start;
    case Expression::kRepeat: break;
  }
  if (expression.most == kUnbounded) {
    start = nfa.Add({});
    const Nfa::Id body = Compile(parts[0], start, nfa);
    nfa.nodes[start] = more_or_exit(body, next);
  } else {
    for (uint32_t i = expression.fewest; i < expression.most && has_room(); ++i) {
      start = nfa.Add(more_or_exit(Compile(parts[0], start, nfa), next));
    }
  }
  for (uint32_t i = 0; i < expression.fewest && has_room(); ++i) {
    const Nfa::Id after = std::exchange(start, Compile(parts[0], start, nfa));
    if (start == after) break;  // It matches only nothing, however often.
  }
  return start;
}

}  // namespace

StatusOr<Nfa> CompileRegex(std::string_view pattern, RegexSyntax syntax) {
  const std::string subject = Cat("the regular expression ", Quoted(pattern));
  if (pattern.size() > kLongestPattern) return BadRequest(subject, " is too long");
  Nfa nfa;
  const StatusOr<Expression> parsed = RegexParser(pattern, syntax, nfa).Parse();
  RETURN_IF_ERROR(At(subject, parsed.status()));
  nfa.start = Compile(*parsed, Nfa::kAccept, nfa);
  if (nfa.nodes.size() > kMostNodes) return BadRequest(subject, " repeats too much");
  return nfa;
}

}  // namespace packseek
