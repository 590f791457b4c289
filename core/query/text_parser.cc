// Quickwit's query language:
//
//   sequence = or { or }
//   or       = and { "OR" and }
//   and      = unary { "AND" unary }
//   unary    = ("NOT" | "-" | "+") unary | [ field ":" ] value [ "^" boost ]
//   value    = "(" sequence ")" | word [ "~" [edits] ] | '"' phrase '"' [ "~" slop | "*" ]
//            | "'" words "'" | "/" regex "/" | "*" | "IN" "[" { word } "]"
//            | ("[" | "{") word "TO" word ("]" | "}") | comparison word

#include <algorithm>
#include <utility>

#include <absl/strings/ascii.h>

#include "query/query.h"
#include "query/scanner.h"
#include "types/number.h"

namespace packseek {
namespace {

using Kind = Query::Kind;

constexpr uint32_t kMostEdits = 2;
constexpr uint32_t kMostSlop = 10'000;

// What stands for a part that has not been typed yet.
Query Missing() { return Query::Of(Kind::kOr, std::vector<Query>()); }
bool IsMissing(const Query& query) { return query.kind == Kind::kOr && query.children.empty(); }

Query Join(Kind kind, std::vector<Query> operands) {
  std::erase_if(operands, IsMissing);
  return operands.empty() ? Missing() : Query::Of(kind, std::move(operands));
}

bool EndsWord(char c) {
  return absl::ascii_isspace(c) || std::string_view("^\"()[]{}").find(c) != std::string_view::npos;
}

// A bare or quoted word, read both as plain text and as a pattern.
struct TypedWord {
  Literal literal;
  Pattern pattern;
  char quote = 0;
  bool is_open = false;  // More of it may yet be typed.

  bool is_star() const { return pattern.is_prefix() && pattern.prefix().empty(); }
};

class TextParser {
 public:
  TextParser(std::string_view text, bool is_unfinished)
      : scanner_("text", text), is_unfinished_(is_unfinished) {}

  StatusOr<Query> Parse() {
    scanner_.SkipSpace();
    Query query = scanner_.at_end() ? Query() : Sequence(Query());
    return scanner_.Finish(IsMissing(query) ? Query() : std::move(query), "a word or the end");
  }

 private:
  bool IsStillToCome() {
    scanner_.SkipSpace();
    return is_unfinished_ && scanner_.at_end();
  }

  void ExpectCloser(std::string_view symbol) {
    if (!IsStillToCome()) scanner_.Expect(symbol);
  }

  bool AtKeyword(std::string_view keyword) {
    scanner_.SkipSpace();
    const std::string_view rest = scanner_.rest();
    return rest.starts_with(keyword) &&
           (rest.size() == keyword.size() || EndsWord(rest[keyword.size()]));
  }

  bool SkipKeyword(std::string_view keyword) {
    return AtKeyword(keyword) && scanner_.Skip(keyword);
  }

  // `scope` carries the field that an enclosing `field:(...)` named.
  // As in Quickwit, words joined by OR only add to the score if another word is required, and a
  // plus sign requires its word even beside OR.
  Query Sequence(const Query& scope) {
    std::vector<Query> required;
    std::vector<Query> alternatives;
    bool requires_a_match = false;
    do {
      bool is_beside_or = false;
      do {
        scanner_.SkipSpace();
        const bool has_plus = scanner_.Peek() == '+';
        std::vector<Query> chain = AndChain(scope);
        is_beside_or |= AtKeyword("OR");
        const bool is_required = !is_beside_or || (has_plus && chain.size() == 1);
        Query operand = Join(Kind::kAnd, std::move(chain));
        const bool only_excludes =
            operand.kind == Kind::kWithout && operand.boost == 1 && !has_plus;
        requires_a_match |= is_required && !only_excludes && !IsMissing(operand);
        (is_required ? required : alternatives).push_back(std::move(operand));
      } while (SkipKeyword("OR"));
    } while (!scanner_.at_end() && scanner_.Peek() != ')');

    if (!alternatives.empty()) {
      Query any = Join(Kind::kOr, std::move(alternatives));
      required.push_back(requires_a_match ? Query::Of(Kind::kOptional, std::move(any)) : any);
    }
    return Join(Kind::kAnd, std::move(required));
  }

  std::vector<Query> AndChain(const Query& scope) {
    std::vector<Query> operands;
    do {
      operands.push_back(Unary(scope));
    } while (SkipKeyword("AND"));
    return operands;
  }

  Query Without(const Query& scope) {
    Query excluded = Unary(scope);
    // Whatever starts like an excluded word is not to vanish while that is being typed.
    if (excluded.ending == Query::Ending::kItselfOrACompletion) excluded.ending = {};
    return IsMissing(excluded) ? excluded : Query::Of(Kind::kWithout, std::move(excluded));
  }

  Query Unary(const Query& scope) {
    const Scanner::Nested nested(scanner_);
    if (SkipKeyword("NOT")) return Without(scope);
    const bool is_negative_number = scope.field && absl::ascii_isdigit(scanner_.Peek(1));
    if (!is_negative_number && scanner_.Skip("-")) return Without(scope);
    if (scanner_.Skip("+")) return Unary(scope);

    Query field = scope;
    if (!field.field) field.place = scanner_.place();
    if (AtFieldName()) {
      field.place = scanner_.place();
      field.field = FieldName();
    }
    Query query = Value(std::move(field));
    if (scanner_.Peek() == '^') query.boost *= Boost();
    return query;
  }

  bool AtFieldName() const {
    const std::string_view rest = scanner_.rest();
    for (size_t i = 0; i < rest.size() && !EndsWord(rest[i]) && !IsQuote(rest[i]); ++i) {
      if (rest[i] == ':') return i > 0;
      if (rest[i] == '\\') ++i;
    }
    return false;
  }

  // An escaped dot stays so: it does not lead into an object.
  std::string FieldName() {
    std::string name;
    while (scanner_.Peek() != ':') {
      if (scanner_.Peek() == '\\' && scanner_.Peek(1) != '.') scanner_.Take(1);
      name += scanner_.Take(1);
    }
    scanner_.Take(1);
    return name;
  }

  Query Value(Query field) {
    if (IsStillToCome()) return Missing();
    if (scanner_.Skip("(")) {
      Query inner = Sequence(field);
      ExpectCloser(")");
      return inner;
    }
    if (AtKeyword("AND") || AtKeyword("OR")) scanner_.FailExpecting("a word");
    if (Scanner ahead = scanner_; AtKeyword("IN") && ahead.Skip("IN") && ahead.Skip("[")) {
      scanner_ = ahead;
      return Set(field);
    }
    if (const size_t length = RegexLength()) {
      field.kind = Kind::kRegex;
      field.words.place = scanner_.place();
      field.words.text = scanner_.Take(length).substr(1, length - 2);
      return field;
    }
    std::optional<Interval> range = Range();
    if (!range) return Words(std::move(field));
    if (is_unfinished_ && !range->lower && !range->upper) return Missing();
    if (IsStillToCome()) field.ending = Query::Ending::kItselfOrACompletion;
    field.kind = Kind::kIntervals;
    field.intervals.push_back(*std::move(range));
    return field;
  }

  // With its slashes; 0 unless one comes next. A word such as /usr/bin is none.
  size_t RegexLength() const {
    const std::string_view rest = scanner_.rest();
    if (!rest.starts_with('/')) return 0;
    size_t end = 1;
    while (end < rest.size() && rest[end] != '/') end += rest[end] == '\\' ? 2 : 1;
    const bool is_closed = end > 1 && end < rest.size();
    return is_closed && (end + 1 == rest.size() || EndsWord(rest[end + 1])) ? end + 1 : 0;
  }

  Query Words(Query field) {
    TypedWord word = ReadWord();
    if (word.is_star()) {
      field.kind = field.field ? Kind::kExists : Kind::kAnd;
      return field;
    }
    if (!word.pattern.is_literal()) {
      field.kind = Kind::kWildcard;
      field.pattern = std::move(word.pattern);
      return field;
    }
    field.kind = word.quote == '"' ? Kind::kPhrase : Kind::kWords;
    if (word.quote == '\'') field.kind = Kind::kAllWords;
    field.words = std::move(word.literal);
    if (word.is_open) field.ending = Query::Ending::kItselfOrACompletion;
    if (scanner_.Peek() == '~') {
      if (word.quote == 0) field.kind = Kind::kFuzzy;
      field.distance = Distance(word.quote == 0);
    } else if (word.quote != 0 && scanner_.Peek() == '*') {
      scanner_.Take(1);
      field.ending = Query::Ending::kAnyCompletion;
    }
    return field;
  }

  // The length of a tilde and its number, if they come next and end a word.
  size_t DistanceLength() const {
    if (scanner_.Peek() != '~') return 0;
    const std::string_view rest = scanner_.rest();
    const size_t end = std::min(rest.find_first_not_of("0123456789", 1), rest.size());
    return end == rest.size() || EndsWord(rest[end]) ? end : 0;
  }

  uint32_t Distance(bool in_edits) {
    const Place place = scanner_.place();
    const std::string_view digits = scanner_.Take(std::max<size_t>(DistanceLength(), 1)).substr(1);
    if (digits.empty() && in_edits) return kMostEdits;
    if (digits.empty() && IsStillToCome()) return 0;
    const uint32_t most = in_edits ? kMostEdits : kMostSlop;
    const uint32_t distance = ParseInteger<uint32_t>(digits).value_or(UINT32_MAX);
    if (distance > most) scanner_.Fail(place.Error("after ~ must come a number from 0 to ", most));
    return distance;
  }

  // The opening bracket has been read.
  Query Set(const Query& field) {
    std::vector<Query> members;
    while (!scanner_.Skip("]")) {
      if (scanner_.at_end()) {
        ExpectCloser("]");
        break;
      }
      members.push_back(Words(field));
    }
    if (members.empty() && IsStillToCome()) return Missing();
    return Query::Of(Kind::kUnranked, Query::Of(Kind::kOr, std::move(members)));
  }

  std::optional<Interval> Range() {
    if (scanner_.Skip(">")) return Interval{ReadBound(scanner_.Skip("=")), std::nullopt};
    if (scanner_.Skip("<")) return Interval{std::nullopt, ReadBound(scanner_.Skip("="))};
    const bool includes_lower = scanner_.Skip("[");
    if (!includes_lower && !scanner_.Skip("{")) return std::nullopt;

    Interval range;
    range.lower = ReadBound(includes_lower);
    if (is_unfinished_ && (IsStillToCome() || scanner_.rest() == "T")) scanner_.Take(1);
    if (!SkipKeyword("TO") && !IsStillToCome()) scanner_.FailExpecting(R"("TO")");
    range.upper = ReadBound(true);
    if (!scanner_.Skip("}")) {
      ExpectCloser("]");
    } else if (range.upper) {
      range.upper->inclusive = false;
    }
    return range;
  }

  std::optional<Bound> ReadBound(bool inclusive) {
    if (IsStillToCome()) return std::nullopt;
    TypedWord word = ReadWord();
    if (word.is_star()) return std::nullopt;
    return Bound{std::move(word.literal), inclusive};
  }

  float Boost() {
    scanner_.Take(1);
    if (IsStillToCome()) return 1;
    const Literal literal = ReadWord().literal;
    const double boost = ParseFloat(literal.text).value_or(-1);
    if (boost < 0 || boost > Query::kLargestBoost) {
      scanner_.Fail(literal.place.Error("a boost must be a number from 0 to 10000"));
      return 1;
    }
    return static_cast<float>(boost);
  }

  TypedWord ReadWord() {
    scanner_.SkipSpace();
    TypedWord word;
    word.literal.place = scanner_.place();
    if (IsQuote(scanner_.Peek())) word.quote = scanner_.Take(1).front();
    const auto ends = [&](char c) {
      if (word.quote != 0) return c == word.quote;
      return EndsWord(c) || (!word.literal.text.empty() && DistanceLength() > 0);
    };
    while (!scanner_.at_end() && !ends(scanner_.Peek())) {
      std::string_view next = scanner_.Take(1);
      if (word.quote == 0 && (next == "*" || next == "?")) {
        word.pattern.AddGap(next == "*" ? Pattern::Gap::kAnyRun : Pattern::Gap::kOneCharacter);
      } else {
        if (next == "\\" && !scanner_.at_end()) next = scanner_.Take(1);
        word.pattern.AddText(next);
      }
      word.literal.text += next;
    }
    if (word.quote == 0 && word.literal.text.empty()) scanner_.FailExpecting("a word");
    word.is_open = is_unfinished_ && scanner_.at_end();
    if (word.quote != 0 && scanner_.Take(1).empty() && !is_unfinished_) {
      scanner_.Fail(word.literal.place.Error("this quote is never closed"));
    }
    return word;
  }

  Scanner scanner_;
  bool is_unfinished_;
};

}  // namespace

StatusOr<Query> ParseText(std::string_view text) { return TextParser(text, false).Parse(); }

StatusOr<Query> ParseUnfinishedText(std::string_view text) {
  return TextParser(text, true).Parse();
}

Query UnfinishedWords(std::string_view text) {
  Query words;
  words.kind = Kind::kAllWords;
  words.words.text = text;
  words.ending = Query::Ending::kItselfOrACompletion;
  return words;
}

}  // namespace packseek
