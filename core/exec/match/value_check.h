#pragma once

#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "query/key_ranges.h"
#include "query/query.h"
#include "text/automata/matcher.h"
#include "types/geo/shape_filter.h"
#include "types/value.h"

namespace packseek {

// A leaf of a filter, applied to one value of its subject (query/arithmetic.h). It belongs to
// one search.
class ValueCheck {
 public:
  // `leaf` and `context`, which may be null, must outlive the result.
  static StatusOr<std::shared_ptr<const ValueCheck>> Of(const Query& leaf, SearchContext* context);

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

  using Limits = std::pair<std::optional<Limit>, std::optional<Limit>>;

  static Limits LimitsOf(const Interval& interval);
  static std::optional<bool> IsBetween(const Value& value, const Limits& limits);
  Status AddConstants();
  std::optional<bool> IsInIntervals(const Value& value) const;

  const Query& leaf_;
  std::vector<Limits> intervals_;
  // In their place for a plain list, which may be long.
  KeyRanges numbers_;
  KeyRanges strings_;
  bool has_list_ = false;
  bool has_moment_ = false;
  std::shared_ptr<Matcher> matcher_;
  ShapeFilter shapes_;
};

// Those of one search, by leaf. Its segments share them, and with them a list or a DFA.
using ValueChecks = std::map<const Query*, std::shared_ptr<const ValueCheck>>;

// False of null, and of arrays and objects that hold nothing else.
bool HasSubstance(std::string_view json);

}  // namespace packseek
