#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "query/query.h"
#include "text/automata/matcher.h"
#include "types/geo/shape_filter.h"
#include "types/value.h"

namespace packseek {

// A leaf of a filter, applied to one value of its subject (query/arithmetic.h).
class ValueCheck {
 public:
  // `leaf` must outlive the result.
  static StatusOr<std::shared_ptr<const ValueCheck>> Of(const Query& leaf);

  explicit ValueCheck(const Query& leaf) : leaf_(leaf) {}

  // None stands for unknown.
  std::optional<bool> Apply(const Value& value) const;

  // Whether a constant is a list, and whether that or the test makes it look at whole arrays.
  bool has_list() const { return has_list_; }
  bool asks_for_lists() const { return has_list_ || leaf_.tests_elements; }
  // Whether a constant is a date, and no mere string.
  bool has_moment() const { return has_moment_; }

  const std::shared_ptr<Matcher>& matcher() const { return matcher_; }
  const ShapeFilter& shapes() const { return shapes_; }

 private:
  struct Limit {
    Value value;
    bool inclusive = true;
  };

  std::optional<bool> IsInIntervals(const Value& value) const;

  const Query& leaf_;
  std::vector<std::pair<std::optional<Limit>, std::optional<Limit>>> intervals_;
  bool has_list_ = false;
  bool has_moment_ = false;
  std::shared_ptr<Matcher> matcher_;
  ShapeFilter shapes_;
};

// False of null, and of arrays and objects that hold nothing else.
bool HasSubstance(std::string_view json);

}  // namespace packseek
