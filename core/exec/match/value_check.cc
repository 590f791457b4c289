#include "exec/match/value_check.h"

#include <algorithm>
#include <utility>

#include "base/json.h"
#include "base/json_text.h"
#include "query/arithmetic.h"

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

}  // namespace

bool HasSubstance(std::string_view json) { return HasSubstanceAt(json, 0); }

StatusOr<std::shared_ptr<const ValueCheck>> ValueCheck::Of(const Query& leaf) {
  auto test = std::make_shared<ValueCheck>(leaf);
  for (const Interval& interval : leaf.intervals) {
    auto& [lower, upper] = test->intervals_.emplace_back();
    if (interval.lower) lower = {ValueOf(interval.lower->value), interval.lower->inclusive};
    if (interval.upper) upper = {ValueOf(interval.upper->value), interval.upper->inclusive};
    const auto is = [](const std::optional<Limit>& limit, FieldType type) {
      return limit && limit->value.type == type;
    };
    const bool has_compound = is(lower, FieldType::kJson) || is(upper, FieldType::kJson);
    test->has_list_ |= has_compound;
    test->has_moment_ |= is(lower, FieldType::kDate) || is(upper, FieldType::kDate);
    if (has_compound && (!lower || !upper || lower->value.key != upper->value.key))
      return leaf.place.Error("lists have no order; compare them with == or !=");
  }
  if (leaf.kind == Query::Kind::kSearch) {
    StatusOr<std::shared_ptr<Matcher>> matcher = SearchRegex(leaf.words.text);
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

std::optional<bool> ValueCheck::IsInIntervals(const Value& value) const {
  bool is_known = intervals_.empty() && value.type != FieldType::kOther;
  for (const auto& [lower, upper] : intervals_) {
    const std::optional<int> above = lower ? Order(value, lower->value) : 1;
    const std::optional<int> below = upper ? Order(upper->value, value) : 1;
    if (!above || !below) continue;
    is_known = true;
    const auto passes = [&](int order, const std::optional<Limit>& limit) {
      return order == 0 ? limit && limit->inclusive : order > 0 && value.type != FieldType::kJson;
    };
    if (passes(*above, lower) && passes(*below, upper)) return true;
  }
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
