#include "exec/match/value_check.h"

#include <algorithm>
#include <utility>

#include "base/json.h"
#include "base/json_text.h"
#include "query/arithmetic.h"
#include "query/literal_list.h"
#include "types/key.h"

namespace packseek {
namespace {

StatusOr<Shape> ShapeOf(const Value& value) {
  return Shape::FromJson(value.type == FieldType::kJson ? value.key : value.ToJson());
}

bool HasSubstanceAt(std::string_view json, int depth) {
  if (!json.starts_with('[') && !json.starts_with('{')) return !json.empty() && json != "null";
  const std::vector<JsonPart> parts = PartsOf(json);
  return std::any_of(parts.begin(), parts.end(), [&](const JsonPart& part) {
    return depth == kMostJsonNesting || HasSubstanceAt(part.value, depth + 1);
  });
}

// The same for numbers that are equal, whatever their types.
std::string KeyOfNumber(const Value& number) {
  const Value exact = number.WholeAsInteger();
  const std::optional<WideInt> integer = exact.AsInteger();
  if (!integer) return "f" + exact.key;
  return (*integer < 0 ? "-" : "+") + KeyOfCode(static_cast<uint64_t>(*integer));
}

}  // namespace

bool HasSubstance(std::string_view json) { return HasSubstanceAt(json, 0); }

ValueCheck::Limits ValueCheck::LimitsOf(const Interval& interval) {
  Limits limits;
  if (interval.lower) limits.first = {ValueOf(interval.lower->value), interval.lower->inclusive};
  if (interval.upper) limits.second = {ValueOf(interval.upper->value), interval.upper->inclusive};
  return limits;
}

Status ValueCheck::AddConstants() {
  if (leaf_.list && leaf_.list->is_plain()) {
    leaf_.list->ForEach([&](const Literal& item) {
      const Value value = ValueOf(item);
      if (IsString(value.type)) strings_.Add(KeyRange::Only(value.key));
      if (IsNumber(value.type)) numbers_.Add(KeyRange::Only(KeyOfNumber(value)));
    });
    strings_.Finish();
    numbers_.Finish();
    return OkStatus();
  }
  ForEachInterval(leaf_, [&](const Interval& each) { intervals_.push_back(LimitsOf(each)); });
  for (const auto& [lower, upper] : intervals_) {
    const auto is = [](const std::optional<Limit>& limit, FieldType type) {
      return limit && limit->value.type == type;
    };
    const bool has_compound = is(lower, FieldType::kJson) || is(upper, FieldType::kJson);
    has_list_ |= has_compound;
    has_moment_ |= is(lower, FieldType::kDate) || is(upper, FieldType::kDate);
    if (has_compound && (!lower || !upper || lower->value.key != upper->value.key))
      return leaf_.place.Error("lists have no order; compare them with == or !=");
  }
  return OkStatus();
}

StatusOr<std::shared_ptr<const ValueCheck>> ValueCheck::Of(const Query& leaf,
                                                           SearchContext* context) {
  auto test = std::make_shared<ValueCheck>(leaf);
  RETURN_IF_ERROR(test->AddConstants());
  if (leaf.kind == Query::Kind::kSearch) {
    StatusOr<std::shared_ptr<Matcher>> matcher = SearchRegex(leaf.words.text, context);
    if (!matcher.ok()) return leaf.words.place.Error(matcher.status().message());
    test->matcher_ = *std::move(matcher);
  }
  test->shapes_ = {.relation = std::string(leaf.relation), .metres = leaf.metres};
  if (leaf.kind == Query::Kind::kShape && leaf.relation != "isvalid") {
    StatusOr<Shape> other = ShapeOf(ValueOf(leaf.words));
    if (!other.ok()) return leaf.words.place.Error(other.status().message());
    if (leaf.relation == "dwithin" && !other->is_point())
      return leaf.words.place.Error("a distance is measured from a point");
    test->shapes_.other = *std::move(other);
  }
  return test;
}

std::optional<bool> ValueCheck::IsBetween(const Value& value, const Limits& limits) {
  const auto& [lower, upper] = limits;
  const std::optional<int> above = lower ? Order(value, lower->value) : 1;
  const std::optional<int> below = upper ? Order(upper->value, value) : 1;
  if (!above || !below) return std::nullopt;
  const auto passes = [&](int order, const std::optional<Limit>& limit) {
    return order == 0 ? limit && limit->inclusive : order > 0 && value.type != FieldType::kJson;
  };
  return passes(*above, lower) && passes(*below, upper);
}

std::optional<bool> ValueCheck::IsInIntervals(const Value& value) const {
  if (IsString(value.type) && !strings_.empty()) return strings_.Contains(value.key);
  if (IsNumber(value.type) && !numbers_.empty()) return numbers_.Contains(KeyOfNumber(value));
  const bool has_none = intervals_.empty() && strings_.empty() && numbers_.empty();
  bool is_known = has_none && value.type != FieldType::kOther;
  const auto is_between = [&](const Limits& limits) {
    const std::optional<bool> verdict = IsBetween(value, limits);
    is_known |= verdict.has_value();
    return verdict.value_or(false);
  };
  // A date has many spellings, so it is compared with each string.
  for (size_t i = 0; value.type == FieldType::kDate && i < strings_.size(); ++i) {
    const Limit spelling = {{FieldType::kKeyword, std::string(strings_.BeginOf(i))}};
    if (is_between({spelling, spelling})) return true;
  }
  if (std::any_of(intervals_.begin(), intervals_.end(), is_between)) return true;
  return is_known ? std::optional(false) : std::nullopt;
}

std::optional<bool> ValueCheck::Apply(const Value& value) const {
  using Kind = Query::Kind;
  if (leaf_.kind == Kind::kExists)
    return value.type == FieldType::kJson ? HasSubstance(value.key)
                                          : value.type != FieldType::kOther;
  if (leaf_.kind == Kind::kShape) {
    const StatusOr<Shape> shape = ShapeOf(value);
    return shape.ok() && value.type != FieldType::kOther ? std::optional(shapes_.Passes(*shape))
                                                         : std::nullopt;
  }
  if (leaf_.kind != Kind::kIntervals) {
    if (!IsString(value.type)) return std::nullopt;
    return matcher_ ? matcher_->Matches(value.key) : leaf_.pattern.Matches(value.key);
  }
  if (!leaf_.tests_elements) return IsInIntervals(value);
  if (value.type != FieldType::kJson || !value.key.starts_with('[')) return std::nullopt;
  const std::vector<JsonPart> elements = PartsOf(value.key);
  return std::any_of(elements.begin(), elements.end(), [&](const JsonPart& element) {
    return IsInIntervals(ValueOfJson(element.value)).value_or(false);
  });
}

}  // namespace packseek
