// Makes the tests of the filter language from their parts.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "query/query.h"
#include "query/scanner.h"

namespace packseek {

// About what a test takes in the tree, and then as a clause of each segment.
inline constexpr size_t kBytesPerTest = 1024;

// Has a `field` if that is all that the test needs, and otherwise a `subject`.
Query TestOf(Operand subject, Query::Kind kind, std::vector<Interval> intervals = {});

// Whether `subject` is in `list`. This and FunctionCall::Test report their errors to `scanner`.
Query ListTest(Operand subject, const Literal& list, Scanner& scanner);

struct FunctionCall {
  struct Argument {
    std::string name;  // Empty unless it was given as `name = value`.
    Literal value;
  };

  static bool IsKnown(std::string_view name);
  Query Test(Scanner& scanner, MemoryTally& memory) const;

  std::string name;  // In lower case.
  Place place;
  Operand subject;
  std::vector<Argument> arguments;  // Those after the subject.
};

// For the functions of words and of geometry.
StatusOr<Query> ShapeOrWordTest(const FunctionCall& call);

}  // namespace packseek
