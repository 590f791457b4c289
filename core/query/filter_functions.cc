#include "query/filter_functions.h"

#include <algorithm>
#include <utility>

#include "base/json.h"
#include "io/memory_tally.h"
#include "query/literal_list.h"

namespace packseek {
namespace {

bool AsksForElements(std::string_view name) {
  if (!name.starts_with("array_") && !name.starts_with("json_")) return false;
  name.remove_prefix(name.find('_') + 1);
  return name == "contains" || name == "contains_any" || name == "contains_all";
}

Query OfElements(Query test) {
  test.tests_elements = true;
  return test;
}

Query HasElement(const Operand& array, const Literal& value) {
  return OfElements(TestOf(array, Query::Kind::kIntervals, {Interval::Point(value)}));
}

Query WithSubject(Query test, Operand subject, bool has_compound) {
  test.place = subject.constant.place;
  if (subject.kind == Operand::Kind::kPath && !subject.is_json && test.kind <= Query::Kind::kLike &&
      !has_compound) {
    test.field = std::move(subject.field);
  } else {
    test.subject = std::make_shared<Operand>(std::move(subject));
  }
  return test;
}

}  // namespace

Query TestOf(Operand subject, Query::Kind kind, std::vector<Interval> intervals) {
  const auto is_compound = [](const Interval& interval) {
    const std::optional<Bound>& bound = interval.lower ? interval.lower : interval.upper;
    return bound && bound->value.kind == Literal::Kind::kCompound;
  };
  const bool has_compound = std::any_of(intervals.begin(), intervals.end(), is_compound);
  return WithSubject({.kind = kind, .intervals = std::move(intervals)}, std::move(subject),
                     has_compound);
}

Query ListTest(Operand subject, const Literal& list, Scanner& scanner) {
  if (!list.items) scanner.Fail(list.place.Error("expected a list, as in [1, 2]"));
  return WithSubject({.kind = Query::Kind::kIntervals, .list = list.items}, std::move(subject),
                     list.items && list.items->has_compound());
}

bool FunctionCall::IsKnown(std::string_view name) {
  return AsksForElements(name) || name == "array_length" || name.starts_with("st_") ||
         name == "text_match" || name == "text_match_fuzzy" || name == "phrase_match" ||
         name == "empty" || name == "starts_with";
}

Query FunctionCall::Test(Scanner& scanner, MemoryTally& memory) const {
  if (!AsksForElements(name) || arguments.size() != 1) {
    StatusOr<Query> test = ShapeOrWordTest(*this);
    if (!test.ok()) scanner.Fail(test.status());
    return std::move(test).value_or(Query());
  }
  Operand array = subject;
  array.is_json |= name.starts_with("json_");
  const Literal& argument = arguments.front().value;
  if (name.ends_with("contains")) return HasElement(array, argument);
  Query has_any = OfElements(ListTest(array, argument, scanner));
  if (name.ends_with("any") || !argument.items) return has_any;

  // Lacking all of no values is true of any array, and unknown of null.
  if (argument.items->size() == 0) return Query::Of(Query::Kind::kNot, std::move(has_any));
  if (const Status room = memory.Add(uint64_t{kBytesPerTest} * argument.items->size());
      !room.ok()) {
    scanner.Fail(room);
    return {};
  }
  std::vector<Query> tests;
  argument.items->ForEach([&](const Literal& item) { tests.push_back(HasElement(array, item)); });
  return Query::Of(Query::Kind::kAnd, std::move(tests));
}

}  // namespace packseek
