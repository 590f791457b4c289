// Milvus's filter language, with SQL's reading where Milvus refuses what is plain:
//
//   filter  = and { ("or" | "||") and }
//   and     = not { ("and" | "&&") not }
//   not     = ("not" | "!") not | "exists" sum | sum [ test ]
//   test    = comparison sum [ comparison sum ] | "is" ["not"] "null" | ("=~" | "!~") sum
//           | ["not"] ("in" list | "like" sum | "between" sum "and" sum)
//   sum     = signed { operator signed }
//   signed  = sign signed | primary { "**" (primary | sign signed) }
//   primary = "(" filter ")" | list | "{" name "}" | constant | function "(" arguments ")" | path

#include <array>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/features.h"
#include "base/json.h"
#include "base/json_text.h"
#include "io/memory_tally.h"
#include "query/arithmetic.h"
#include "query/filter_functions.h"
#include "query/filter_literals.h"
#include "query/key_filter.h"
#include "query/literal_list.h"
#include "query/query.h"
#include "query/scanner.h"

namespace packseek {
namespace {

using Kind = Query::Kind;

// Which of "field < constant", "field == constant" and "field > constant" a comparison accepts.
struct Comparison {
  std::string_view symbol;
  bool less;
  bool equal;
  bool greater;

  Comparison Mirrored() const { return {symbol, greater, equal, less}; }
  bool is_ordering() const { return less != greater; }
};

// Longer symbols come before their prefixes.
constexpr std::array<Comparison, 8> kComparisons = {{
    {"==", false, true, false},
    {"!=", true, false, true},
    {"<>", true, false, true},
    {"<=", true, true, false},
    {">=", false, true, true},
    {"=", false, true, false},
    {"<", true, false, false},
    {">", false, false, true},
}};

struct Operator {
  std::string_view symbol;
  int tightness;
};

constexpr std::array<Operator, 10> kOperators = {{{"|", 1},
                                                  {"^", 2},
                                                  {"&", 3},
                                                  {"<<", 4},
                                                  {">>", 4},
                                                  {"+", 5},
                                                  {"-", 5},
                                                  {"*", 6},
                                                  {"/", 6},
                                                  {"%", 6}}};

constexpr int kMostOperators = 256;

// What stands in parentheses may be either.
struct Term {
  Operand operand;
  std::optional<Query> test;
};

bool IsConstant(const Operand& operand) { return operand.kind == Operand::Kind::kConstant; }

Query NotIf(bool negated, Query query) {
  return negated ? Query::Of(Kind::kNot, std::move(query)) : query;
}

void Narrow(Interval& interval, Comparison ordering, const Literal& value) {
  (ordering.less ? interval.upper : interval.lower) = Bound{value, ordering.equal};
}

Query Compare(Operand left, Comparison comparison, Operand right) {
  if (IsConstant(left)) {
    std::swap(left, right);
    comparison = comparison.Mirrored();
  }
  if (!IsConstant(right)) {
    Operand order = {.kind = Operand::Kind::kOperator, .constant = left.constant, .symbol = "<=>"};
    order.operands.push_back(std::move(left));
    order.operands.push_back(std::exchange(right, {.constant = {Literal::Kind::kNumber, "0"}}));
    left = std::move(order);
  }
  Interval interval;
  if (comparison.is_ordering()) {
    Narrow(interval, comparison, right.constant);
  } else {
    interval = Interval::Point(right.constant);
  }
  return NotIf(comparison.less && comparison.greater,
               TestOf(std::move(left), Kind::kIntervals, {interval}));
}

class FilterParser {
 public:
  FilterParser(std::string_view filter, const Parameters& parameters, MemoryTally& memory)
      : scanner_("where", filter), parameters_(parameters), memory_(memory) {}

  StatusOr<Query> Parse() {
    scanner_.SkipSpace();
    return scanner_.Finish(scanner_.at_end() ? Query() : AsTest(Joined(Kind::kOr)),
                           R"("and", "or" or the end)");
  }

 private:
  bool Skip(std::string_view keyword) { return SkipKeyword(scanner_, keyword); }

  void Take(MemoryTally& memory, uint64_t bytes) {
    if (const Status room = memory.Add(bytes); !room.ok()) scanner_.Fail(room);
  }

  void AddItem(const Literal& item, LiteralList& items) {
    Take(memory_, LiteralList::kBytesPerItem + 3 * item.text.size());
    if (!kFeatures.long_lists && items.size() == KeyFilter::kMostLookups)
      scanner_.Fail(NeedsFullModule());
    items.Add(item);
  }

  // Alone, a field or a constant must be a bool.
  Query AsTest(Term term) {
    Take(memory_, kBytesPerTest);
    if (term.test) return *std::move(term.test);
    const Literal& constant = term.operand.constant;
    if (IsConstant(term.operand) && constant.kind == Literal::Kind::kBool)
      return NotIf(constant.text != "true", Query());
    if (term.operand.kind != Operand::Kind::kPath || !AtEndOfTest())
      scanner_.FailExpecting(R"(a comparison, "in", "like", "between" or "is null")");
    const Interval is_true = Interval::Point({Literal::Kind::kBool, "true", constant.place});
    return TestOf(std::move(term.operand), Kind::kIntervals, {is_true});
  }

  bool AtEndOfTest() const {
    Scanner ahead = scanner_;
    return SkipKeyword(ahead, "and") || SkipKeyword(ahead, "or") || ahead.at_end() ||
           ahead.Skip(")") || ahead.Skip("&&") || ahead.Skip("||");
  }

  Operand AsOperand(Term term) {
    if (term.test) scanner_.Fail(scanner_.place().Error("a test cannot be used as a value"));
    return std::move(term.operand);
  }

  Term Joined(Kind kind) {
    const auto next = [&] { return kind == Kind::kOr ? Joined(Kind::kAnd) : Not(); };
    const auto skip_joint = [&](Scanner& scanner) {
      return kind == Kind::kOr ? SkipKeyword(scanner, "or") || scanner.Skip("||")
                               : SkipKeyword(scanner, "and") || scanner.Skip("&&");
    };
    Term first = next();
    if (Scanner ahead = scanner_; !skip_joint(ahead)) return first;
    std::vector<Query> tests;
    tests.push_back(AsTest(std::move(first)));
    while (skip_joint(scanner_)) tests.push_back(AsTest(next()));
    return {{}, Query::Of(kind, std::move(tests))};
  }

  Term Not() {
    const Scanner::Nested nested(scanner_);
    if (Skip("not") || scanner_.Skip("!")) return {{}, Query::Of(Kind::kNot, AsTest(Not()))};
    if (Skip("exists")) return {{}, TestOf(Value(), Kind::kExists)};
    Term term = Sum(0);
    if (!term.test) term.test = Test(term.operand);
    return term;
  }

  std::optional<Query> Test(const Operand& subject) {
    if (const bool differs = scanner_.Skip("!~"); differs || scanner_.Skip("=~")) {
      Query search = TestOf(subject, Kind::kSearch);
      const std::optional<Literal> quoted = ReadRegexLiteral(scanner_);
      search.words = quoted ? *quoted : PatternText();
      return NotIf(differs, std::move(search));
    }
    if (const std::optional<Comparison> comparison = ReadComparison())
      return Comparisons(subject, *comparison);
    if (Skip("is")) {
      const bool is_not_null = Skip("not");
      if (!Skip("null")) scanner_.FailExpecting(R"("null")");
      return NotIf(!is_not_null, TestOf(subject, Kind::kExists));
    }

    const bool negated = Skip("not");
    if (Skip("in")) {
      const Literal list = scanner_.Skip("(") ? List(")") : Constant();
      return NotIf(negated, ListTest(subject, list, scanner_));
    }
    if (Skip("between")) {
      const Bound lower = {Constant()};
      if (!Skip("and")) scanner_.FailExpecting(R"("and")");
      return NotIf(negated, TestOf(subject, Kind::kIntervals, {{lower, Bound{Constant()}}}));
    }
    if (Skip("like")) {
      Query like = TestOf(subject, Kind::kLike);
      like.pattern = LikePattern();
      return NotIf(negated, std::move(like));
    }
    if (negated) scanner_.FailExpecting(R"("in", "like" or "between")");
    return std::nullopt;
  }

  Query Comparisons(const Operand& left, Comparison first) {
    const Operand middle = Value();
    Query query = Compare(left, first, middle);
    scanner_.SkipSpace();
    const Place place = scanner_.place();
    const std::optional<Comparison> second = ReadComparison();
    if (!second) return query;
    if (!IsConstant(left) || IsConstant(middle)) {
      scanner_.Fail(place.Error("a range has a field between two constants"));
    } else if (first.is_ordering() && second->is_ordering() && first.less == second->less) {
      Narrow(query.intervals.front(), *second, Constant());
    } else {
      scanner_.Fail(place.Error("both sides of a range must point the same way"));
    }
    return query;
  }

  std::optional<Comparison> ReadComparison() {
    for (const Comparison& comparison : kComparisons) {
      if (scanner_.Skip(comparison.symbol)) return comparison;
    }
    return std::nullopt;
  }

  Operand Value() { return AsOperand(Sum(0)); }

  Literal Constant() {
    const Operand value = Value();
    if (!IsConstant(value)) {
      scanner_.Fail(
          value.constant.place.Error("expected a number, a string in quotes, true or false"));
    }
    return value.constant;
  }

  // Takes the operators that bind tighter than `loosest`.
  Term Sum(int loosest) {
    Term left = Signed();
    for (;;) {
      scanner_.SkipSpace();
      const std::string_view rest = scanner_.rest();
      const auto* next = std::find_if(kOperators.begin(), kOperators.end(),
                                      [&](Operator o) { return rest.starts_with(o.symbol); });
      if (next == kOperators.end() || next->tightness <= loosest || rest.starts_with("||") ||
          rest.starts_with("&&"))
        return left;
      scanner_.Skip(next->symbol);
      Operand first = AsOperand(std::move(left));
      left = Apply(next->symbol, std::move(first), AsOperand(Sum(next->tightness)));
    }
  }

  bool AtSign() {
    scanner_.SkipSpace();
    return scanner_.rest().substr(0, 1).find_first_of("-+~") == 0;
  }

  // As in Milvus, powers group from the left: 3 ** 1 ** 2 is 9.
  Term Power() {
    Term power = Primary();
    while (scanner_.Skip("**")) {
      Operand base = AsOperand(std::move(power));
      power = Apply("**", std::move(base), AsOperand(AtSign() ? Signed() : Primary()));
    }
    return power;
  }

  Term Signed() {
    if (!AtSign()) return Power();
    const Scanner::Nested nested(scanner_);
    const Place place = scanner_.place();
    const char sign = scanner_.Take(1).front();
    Operand operand = AsOperand(Signed());
    if (Literal& number = operand.constant;
        IsConstant(operand) && number.kind == Literal::Kind::kNumber && sign != '~') {
      if (sign == '-')
        number.text = number.text.starts_with('-') ? number.text.substr(1) : "-" + number.text;
      number.place = place;
      return {operand};
    }
    const Operand factor = {.constant = {Literal::Kind::kNumber, sign == '+' ? "1" : "-1", place}};
    return Apply(sign == '~' ? "^" : "*", factor, std::move(operand));
  }

  Term Apply(std::string_view symbol, Operand left, Operand right) {
    const Place place = left.constant.place;
    StatusOr<Operand> result = Combine(symbol, std::move(left), std::move(right));
    if (result.ok() && !IsConstant(*result) && ++operator_count_ > kMostOperators)
      result = place.Error("there are more than ", kMostOperators, " operators");
    if (result.ok()) return {*std::move(result)};
    scanner_.Fail(result.status());
    return {};
  }

  Term Primary() {
    const Place place = scanner_.place();
    if (scanner_.Skip("(")) {
      Term inner = Joined(Kind::kOr);
      scanner_.Expect(")");
      return inner;
    }
    if (scanner_.Skip("[")) return {{.constant = List("]")}};
    if (scanner_.Skip("{")) return {{.constant = Substitute(place)}};
    if (std::optional<Literal> constant = ReadLiteral(scanner_))
      return {{.constant = *std::move(constant)}};
    if (Skip("null")) scanner_.Fail(place.Error(R"(to test for null, write "is null")"));

    Operand path = ReadPath(scanner_);
    std::string name = absl::AsciiStrToLower(path.field);
    scanner_.SkipSpace();
    if ((name == "iso" || name == "interval") && IsQuote(scanner_.Peek())) {
      Literal time = ReadLiteral(scanner_).value_or(Literal());
      if (name == "interval") time.kind = Literal::Kind::kDuration;
      time.is_moment = name == "iso";
      return {{.constant = time}};
    }
    return scanner_.Skip("(") ? Function({std::move(name), place}) : Term{std::move(path)};
  }

  // The opening parenthesis has been read.
  Term Function(FunctionCall call) {
    const Scanner::Nested nested(scanner_);
    if (!FunctionCall::IsKnown(call.name))
      scanner_.Fail(call.place.Error("the function ", Quoted(call.name), " is not supported"));
    call.subject = ReadPath(scanner_);
    while (scanner_.Skip(",")) {
      Operand argument = Value();
      const bool is_named = argument.kind == Operand::Kind::kPath && scanner_.Skip("=");
      if (!is_named && !IsConstant(argument))
        scanner_.Fail(argument.constant.place.Error("expected a constant"));
      call.arguments.push_back(
          {absl::AsciiStrToLower(argument.field), is_named ? Constant() : argument.constant});
    }
    scanner_.Expect(")");
    if (call.name != "array_length" || !call.arguments.empty())
      return {{}, call.Test(scanner_, memory_)};
    call.subject.kind = Operand::Kind::kLength;
    return {call.subject};
  }

  // The opening bracket has been read.
  Literal List(std::string_view close) {
    const Scanner::Nested nested(scanner_);
    Literal list = {Literal::Kind::kCompound, "[", scanner_.place()};
    const auto items = std::make_shared<LiteralList>(list.place.parameter);
    list.items = items;
    while (!scanner_.Skip(close)) {
      const Literal item = Constant();
      AddItem(item, *items);
      Separate(list.text);
      if (item.kind == Literal::Kind::kString) {
        AppendJsonString(item.text, list.text);
      } else {
        list.text += item.text;
      }
      if (scanner_.Skip(",")) continue;
      scanner_.Expect(close);
      break;
    }
    list.text += ']';
    return list;
  }

  // The opening brace has been read.
  Literal Substitute(Place place) {
    const std::string name = ReadName(scanner_);
    scanner_.Expect("}");
    const auto given = parameters_.find(name);
    if (given != parameters_.end()) {
      // Its keys must fit KeyRanges.
      constexpr size_t kLongestParameter = 256 << 20;
      const std::string& json = given->second.json();
      if (json.size() > kLongestParameter)
        scanner_.Fail(place.Error("the parameter ", Quoted(name), " is longer than 256 MiB"));
      // Its tree is freed once the items are in their list.
      constexpr uint64_t kBytesPerNode = 48;
      MemoryTally tree(memory_.context());
      Take(tree, json.size() + kBytesPerNode * std::count(json.begin(), json.end(), ','));
      return scanner_.has_failed() ? Literal() : LiteralOf(Json::Parse(json), name, place);
    }
    scanner_.Fail(place.Error("the parameter ", Quoted(name), " has no value"));
    return {};
  }

  Literal LiteralOf(const Json& json, const std::string& name, Place place) {
    if (json.is_null())
      scanner_.Fail(place.Error("the parameter ", Quoted(name), " is null, or is not JSON"));
    Literal literal = {Literal::Kind::kNumber, std::string(json.String().value_or(json.text())),
                       place};
    if (json.String()) literal.kind = Literal::Kind::kString;
    if (json.Bool()) literal.kind = Literal::Kind::kBool;
    if (json.is_array() || json.is_object()) literal.kind = Literal::Kind::kCompound;
    if (!json.is_array()) return literal;
    const auto items = std::make_shared<LiteralList>(place.parameter);
    literal.items = items;
    for (const Json& item : json.Items()) {
      if (scanner_.has_failed()) break;
      AddItem(LiteralOf(item, name, place), *items);
    }
    return literal;
  }

  Literal PatternText() {
    Literal literal = Constant();
    if (literal.kind != Literal::Kind::kString) {
      scanner_.Fail(literal.place.Error("a pattern must be a string in quotes"));
    }
    return literal;
  }

  Pattern LikePattern() {
    const Literal literal = PatternText();
    Pattern pattern;
    const std::string_view text = literal.text;
    for (size_t i = 0; i < text.size(); ++i) {
      if (text[i] == '%' || text[i] == '_') {
        pattern.AddGap(text[i] == '%' ? Pattern::Gap::kAnyRun : Pattern::Gap::kOneCharacter);
      } else if (text[i] == '\\' && ++i == text.size()) {
        scanner_.Fail(literal.place.Error("the pattern ends with a lone backslash"));
      } else {
        pattern.AddText(text.substr(i, 1));
      }
    }
    return pattern;
  }

  Scanner scanner_;
  const Parameters& parameters_;
  MemoryTally& memory_;
  int operator_count_ = 0;
};

}  // namespace

StatusOr<Query> ParseFilter(std::string_view filter, const Parameters& parameters,
                            MemoryTally& memory) {
  return FilterParser(filter, parameters, memory).Parse();
}

}  // namespace packseek
