#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "query/key_ranges.h"
#include "query/literal_list.h"
#include "query/pattern.h"
#include "query/query.h"
#include "text/automata/matcher.h"
#include "types/field.h"

namespace packseek {

// A test of one value, in the form that every index can answer: on its key (types/key.h).
// Copies share their ranges. It belongs to one search.
class KeyFilter {
 public:
  // With more ranges than this, reading an index's keys in order beats looking each range up.
  static constexpr size_t kManyRanges = 256;
  // With more than this, it does so even where it reads all of a large field.
  static constexpr size_t kMostLookups = 4096;

  explicit KeyFilter(const std::vector<KeyRange>& ranges);
  explicit KeyFilter(std::shared_ptr<const KeyRanges> ranges) : ranges_(std::move(ranges)) {}
  explicit KeyFilter(const Pattern& pattern);
  explicit KeyFilter(std::shared_ptr<Matcher> matcher);

  // Fails if a constant does not suit the field.
  static StatusOr<KeyFilter> ForInterval(const Field& field, const Interval& interval);
  static KeyFilter ForCodes(const std::vector<CodeRange>& ranges);
  static KeyFilter Everything() { return KeyFilter({KeyRange()}); }

  // A key passes if it is in one of these, which ascend and neither touch nor are empty...
  const KeyRanges& ranges() const { return *ranges_; }
  // ...and, if there is a further test, passes that too.
  bool tests_each_key() const { return pattern_ || matcher_; }
  const std::optional<Pattern>& pattern() const { return pattern_; }

  bool Matches(std::string_view key) const;
  // False only if no key from `low` to `high`, both included, passes the further test.
  bool MayMatchBetween(std::string_view low, std::optional<std::string_view> high) const;
  // For a field whose keys are codes.
  const std::vector<CodeRange>& Codes() const { return ranges_->Codes(); }

  // The same test of what follows `prefix`, as a value follows its path in the terms of JSON.
  KeyFilter After(const std::string& prefix) const;

  // The same test. If there are many ranges, it has one around them all, and tests each key.
  KeyFilter AsScanIfLong() const;
  // Whether that made it from more than kMostLookups ranges.
  bool scans_long_list() const { return scans_long_list_; }

  // No filter may test each key.
  static KeyFilter Union(const std::vector<KeyFilter>& filters);
  KeyFilter Intersection(const KeyFilter& other) const;

 private:
  std::shared_ptr<const KeyRanges> ranges_;
  std::optional<Pattern> pattern_;
  std::shared_ptr<Matcher> matcher_;
  std::string prefix_;
  bool scans_long_list_ = false;
};

// The keys that pass the intervals and the list of `leaf`. Those of a list are made only once.
ConstantKeys KeysOfConstants(const Query& leaf, const Field& field);

}  // namespace packseek
