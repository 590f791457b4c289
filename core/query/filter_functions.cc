#include "query/filter_functions.h"

#include <algorithm>
#include <utility>

#include "base/json.h"

namespace packseek {
namespace {

bool AsksForElements(std::string_view name) {
  if (!name.starts_with("array_") && !name.starts_with("json_")) return false;
  name.remove_prefix(name.find('_') + 1);
  return name == "contains" || name == "contains_any" || name == "contains_all";
}

Query HasElement(const Operand& array, std::vector<Interval> values) {
  Query test = TestOf(array, Query::Kind::kIntervals, std::move(values));
  test.tests_elements = true;
  return test;
}

}  // namespace

Query TestOf(Operand subject, Query::Kind kind, std::vector<Interval> intervals) {
  const auto is_compound = [](const Interval& interval) {
    const std::optional<Bound>& bound = interval.lower ? interval.lower : interval.upper;
    return bound && bound->value.kind == Literal::Kind::kCompound;
  };
  Query test = {.kind = kind, .place = subject.constant.place, .intervals = std::move(intervals)};
  if (subject.kind == Operand::Kind::kPath && !subject.is_json && kind <= Query::Kind::kLike &&
      std::none_of(test.intervals.begin(), test.intervals.end(), is_compound)) {
    test.field = std::move(subject.field);
  } else {
    test.subject = std::make_shared<Operand>(std::move(subject));
  }
  return test;
}

std::vector<Interval> PointsIn(const Literal& list, Scanner& scanner) {
  if (list.kind != Literal::Kind::kCompound || !list.text.starts_with('['))
    scanner.Fail(list.place.Error("expected a list, as in [1, 2]"));
  std::vector<Interval> points;
  points.reserve(list.items.size());
  for (const Literal& item : list.items) points.push_back(Interval::Point(item));
  return points;
}

bool Call::IsKnown(std::string_view name) {
  return AsksForElements(name) || name == "array_length" || name.starts_with("st_") ||
         name == "text_match" || name == "text_match_fuzzy" || name == "phrase_match" ||
         name == "empty" || name == "starts_with";
}

Query Call::Test(Scanner& scanner) const {
  if (!AsksForElements(name) || arguments.size() != 1) {
    StatusOr<Query> test = ShapeOrWordTest(*this);
    if (!test.ok()) scanner.Fail(test.status());
    return std::move(test).value_or(Query());
  }
  Operand array = subject;
  array.is_json |= name.starts_with("json_");
  const Literal& argument = arguments.front().value;
  if (name.ends_with("contains")) return HasElement(array, {Interval::Point(argument)});
  const std::vector<Interval> values = PointsIn(argument, scanner);
  if (name.ends_with("any")) return HasElement(array, values);

  // Lacking all of no values is true of any array, and unknown of null.
  if (values.empty()) return Query::Of(Query::Kind::kNot, HasElement(array, {}));
  std::vector<Query> tests;
  tests.reserve(values.size());
  for (const Interval& value : values) tests.push_back(HasElement(array, {value}));
  return Query::Of(Query::Kind::kAnd, std::move(tests));
}

}  // namespace packseek
