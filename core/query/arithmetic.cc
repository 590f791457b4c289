#include "query/arithmetic.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/features.h"
#include "base/json.h"
#include "base/json_text.h"
#include "types/key.h"
#include "types/number.h"

namespace packseek {
namespace {

struct Duration {
  int64_t months = 0;
  WideInt nanos = 0;
};

// As in P1Y2M3DT4H5M6.5S.
std::optional<Duration> ParseDuration(std::string_view text) {
  constexpr std::string_view kUnits = "YMWDTHMS";
  constexpr std::array<int64_t, 8> kSizes = {12, 1, 604'800, 86'400, 0, 3600, 60, 1};
  if (!text.starts_with('P') || text.size() < 3) return std::nullopt;
  text.remove_prefix(1);
  Duration duration;
  for (size_t unit = 0; unit < kUnits.size() && !text.empty(); ++unit) {
    const size_t digits = text.find_first_not_of("-.0123456789");
    const bool is_here = digits != std::string_view::npos && text[digits] == kUnits[unit];
    if (kUnits[unit] == 'T' && (!is_here || digits > 0)) return std::nullopt;
    if (!is_here) continue;
    const double count = kUnits[unit] == 'T' ? 0 : ParseFloat(text.substr(0, digits)).value_or(NAN);
    if (!(std::abs(count) < 1e10) || (unit < 2 && count != std::trunc(count))) return std::nullopt;
    if (unit < 2) {
      duration.months += static_cast<int64_t>(count) * kSizes[unit];
    } else {
      const double whole = std::trunc(count);
      const auto nanos = static_cast<WideInt>(whole) * kNanosPerSecond +
                         std::llround((count - whole) * kNanosPerSecond);
      duration.nanos += nanos * kSizes[unit];
    }
    text.remove_prefix(digits + 1);
  }
  return text.empty() ? std::optional(duration) : std::nullopt;
}

std::optional<WideInt> AsDate(const Value& value) {
  if (value.type == FieldType::kDate) return value.AsInteger();
  return IsString(value.type) ? ParseDate(value.key).nanos : std::nullopt;
}

Value Shift(const Value& date, std::string_view text, int sign) {
  const std::optional<Duration> duration = ParseDuration(text);
  const std::optional<WideInt> nanos = AsDate(date);
  if (!duration || !nanos) return {};
  const int64_t month = MonthOf(*nanos);
  const int64_t new_month = std::clamp<int64_t>(month + sign * duration->months, 12, 120'000);
  const WideInt shifted =
      *nanos + StartOfMonth(new_month) - StartOfMonth(month) + sign * duration->nanos;
  return Value::OfCode(FieldType::kDate, IntCode(PackDate(shifted)));
}

Value OfDouble(double number) {
  return std::isnan(number) ? Value() : Value::OfCode(FieldType::kFloat, FloatCode(number));
}

Value OfInteger(WideInt number) {
  if (number < INT64_MIN || number > UINT64_MAX) return OfDouble(static_cast<double>(number));
  if (number > INT64_MAX) return Value::OfCode(FieldType::kUint, static_cast<uint64_t>(number));
  return Value::OfCode(FieldType::kInt, IntCode(static_cast<int64_t>(number)));
}

Value OnDoubles(std::string_view symbol, double a, double b) {
  if (symbol == "**") return OfDouble(std::pow(a, b));
  switch (symbol.front()) {
    case '+': return OfDouble(a + b);
    case '-': return OfDouble(a - b);
    case '*': return OfDouble(a * b);
    case '/': return b == 0 ? Value() : OfDouble(a / b);
    default: return {};
  }
}

Value OnIntegers(std::string_view symbol, WideInt a, WideInt b) {
  constexpr double kSurelyWithinWideInt = 1e37;
  if (symbol.front() == '*') {
    Value rough = OnDoubles(symbol, static_cast<double>(a), static_cast<double>(b));
    if ((symbol == "**" && b < 0) || std::abs(rough.AsDouble()) > kSurelyWithinWideInt)
      return rough;
  }
  if (symbol == "**") {
    WideInt power = 1;
    for (WideInt count = b > 128 ? 128 + b % 2 : b; count > 0; --count) power *= a;
    return OfInteger(power);
  }
  switch (symbol.front()) {
    case '+': return OfInteger(a + b);
    case '-': return OfInteger(a - b);
    case '*': return OfInteger(a * b);
    case '/': return b == 0 ? Value() : OfInteger(a / b);
    case '%': return b == 0 ? Value() : OfInteger(a % b);
    case '&': return OfInteger(a & b);
    case '|': return OfInteger(a | b);
    case '^': return OfInteger(a ^ b);
    default: break;
  }
  if (b < 0 || b > 63) return {};
  return OfInteger(symbol == "<<" ? a * (WideInt{1} << b) : a >> b);
}

bool AreEqual(std::string_view a, std::string_view b, int depth) {
  const Value x = ValueOfJson(a);
  const Value y = ValueOfJson(b);
  if (x.type != FieldType::kJson || y.type != FieldType::kJson) return a == b || Order(x, y) == 0;
  const std::vector<JsonPart> first = PartsOf(a);
  const std::vector<JsonPart> second = PartsOf(b);
  if (a[0] != b[0] || first.size() != second.size() || depth > kMostJsonNesting) return false;
  for (size_t i = 0; i < first.size(); ++i) {
    const auto has_name = [&](const JsonPart& part) { return part.name == first[i].name; };
    const auto other = a[0] == '[' ? second.begin() + static_cast<ptrdiff_t>(i)
                                   : std::find_if(second.begin(), second.end(), has_name);
    if (other == second.end() || !AreEqual(first[i].value, other->value, depth + 1)) return false;
  }
  return true;
}

Status CheckConstant(std::string_view symbol, const Operand& operand, bool is_right,
                     bool is_beside_duration) {
  const Literal& constant = operand.constant;
  if (operand.kind != Operand::Kind::kConstant) return OkStatus();
  if (constant.kind == Literal::Kind::kDuration && is_right && (symbol == "+" || symbol == "-")) {
    if (ParseDuration(constant.text)) return OkStatus();
    return constant.place.Error(Quoted(constant.text), R"( is not a duration such as "P1DT12H")");
  }
  const Value value = ValueOf(constant);
  if (is_beside_duration)
    return AsDate(value) ? OkStatus() : constant.place.Error("expected a date");
  if (!IsNumber(value.type) || (value.type == FieldType::kFloat && NeedsIntegers(symbol)))
    return constant.place.Error(Quoted(symbol), " needs ",
                                NeedsIntegers(symbol) ? "integers" : "numbers");
  if (is_right && (symbol == "/" || symbol == "%") && value.AsDouble() == 0)
    return constant.place.Error("this divides by zero");
  return OkStatus();
}

}  // namespace

Value ValueOfJson(std::string_view json) {
  if (json.starts_with('[') || json.starts_with('{')) return {FieldType::kJson, std::string(json)};
  return Value::FromJson(json).value_or(Value());
}

Value ValueOf(const Literal& literal) {
  if (const auto nanos = literal.is_moment ? ParseDate(literal.text).nanos : std::nullopt)
    return Value::OfCode(FieldType::kDate, IntCode(PackDate(*nanos)));
  if (literal.kind == Literal::Kind::kString) return {FieldType::kKeyword, literal.text};
  // No value of a row has the type of bytes here, so that stands for a duration.
  if (literal.kind == Literal::Kind::kDuration) return {FieldType::kBytes, literal.text};
  return ValueOfJson(literal.text);
}

std::optional<int> Order(const Value& a, const Value& b) {
  const auto sign = [](const auto& x, const auto& y) { return (y < x ? 1 : 0) - (x < y ? 1 : 0); };
  if (a.type == FieldType::kDate || b.type == FieldType::kDate) {
    const std::optional<WideInt> x = AsDate(a);
    const std::optional<WideInt> y = AsDate(b);
    return x && y ? std::optional(sign(PackDate(*x), PackDate(*y))) : std::nullopt;
  }
  if (a.type == FieldType::kJson && b.type == FieldType::kJson && a.key[0] == b.key[0])
    return AreEqual(a.key, b.key, 0) ? 0 : 1;
  const bool are_alike = (IsNumber(a.type) && IsNumber(b.type)) ||
                         (IsString(a.type) && IsString(b.type)) ||
                         (a.type == FieldType::kBool && b.type == FieldType::kBool);
  return are_alike ? std::optional(sign(a, b)) : std::nullopt;
}

Value Calculate(std::string_view symbol, const Value& left, const Value& right) {
  if (symbol == "<=>") {
    const std::optional<int> order = Order(left, right);
    return order ? OfInteger(*order) : Value();
  }
  if (right.type == FieldType::kBytes) return Shift(left, right.key, symbol == "-" ? -1 : 1);
  if (!IsNumber(left.type) || !IsNumber(right.type)) return {};
  const std::optional<WideInt> a = left.AsInteger();
  const std::optional<WideInt> b = right.AsInteger();
  return a && b ? OnIntegers(symbol, *a, *b) : OnDoubles(symbol, left.AsDouble(), right.AsDouble());
}

bool NeedsIntegers(std::string_view symbol) {
  return symbol != "<=>" && symbol.find_first_of("%&|^<>") == 0;
}

bool IsSteadyDuration(std::string_view text) {
  return ParseDuration(text).value_or(Duration()).months == 0;
}

StatusOr<Operand> Combine(std::string_view symbol, Operand left, Operand right) {
  if (!kFeatures.expressions) return NeedsFullModule();
  const bool shifts_a_date = right.constant.kind == Literal::Kind::kDuration;
  RETURN_IF_ERROR(CheckConstant(symbol, right, /*is_right=*/true, false));
  RETURN_IF_ERROR(CheckConstant(symbol, left, /*is_right=*/false, shifts_a_date));
  Operand result = {.constant = {.place = left.constant.place}};
  if (left.kind != Operand::Kind::kConstant || right.kind != Operand::Kind::kConstant) {
    result.kind = Operand::Kind::kOperator;
    result.symbol = symbol;
    result.operands = {std::move(left), std::move(right)};
    return result;
  }
  const Value value = Calculate(symbol, ValueOf(left.constant), ValueOf(right.constant));
  if (value.type == FieldType::kOther || !std::isfinite(value.AsDouble()))
    return result.constant.place.Error("this has no finite value");
  Literal& folded = result.constant;
  folded.kind = shifts_a_date ? Literal::Kind::kString : Literal::Kind::kNumber;
  folded.is_moment = shifts_a_date;
  folded.text = shifts_a_date ? Unquote(value.ToJson()) : value.ToJson();
  // A float must stay one, since integers divide otherwise.
  if (value.type == FieldType::kFloat && folded.text.find_first_of(".e") == std::string::npos)
    folded.text += ".0";
  return result;
}

}  // namespace packseek
