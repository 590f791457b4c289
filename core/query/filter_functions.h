// Makes the tests of the filter language from their parts.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "query/query.h"
#include "query/scanner.h"

namespace packseek {

// Has a `field` if that is all that the test needs, and otherwise a `subject`.
Query TestOf(Operand subject, Query::Kind kind, std::vector<Interval> intervals = {});

// This and Call::Test report their errors to `scanner`.
std::vector<Interval> PointsIn(const Literal& list, Scanner& scanner);

struct Call {
  struct Argument {
    std::string name;  // Empty unless it was given as `name = value`.
    Literal value;
  };

  static bool IsKnown(std::string_view name);
  Query Test(Scanner& scanner) const;

  std::string name;  // In lower case.
  Place place;
  Operand subject;
  std::vector<Argument> arguments;  // Those after the subject.
};

// For the functions of words and of geometry.
StatusOr<Query> ShapeOrWordTest(const Call& call);

}  // namespace packseek
