#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "query/pattern.h"
#include "query/query.h"
#include "text/automata/matcher.h"
#include "types/field.h"

namespace packseek {

// Keys from `begin` up to, but not including, `end`; without `end`, all the rest.
struct KeyRange {
  std::string begin;
  std::optional<std::string> end;

  // The very next key after `key` is `key` and a zero byte.
  static std::string After(std::string_view key) { return std::string(key) + '\0'; }
  static KeyRange Only(std::string_view key) { return {std::string(key), After(key)}; }

  static KeyRange StartingWith(const std::string& prefix);

  bool empty() const { return end && *end <= begin; }
  bool is_one_key() const { return end == After(begin); }
};

// Codes from `first` to `last`, both included.
struct CodeRange {
  uint64_t first = 0;
  uint64_t last = 0;
};

// `ranges` ascend and do not overlap.
bool Contains(const std::vector<CodeRange>& ranges, uint64_t code);

// A test of one value, in the form that every index can answer: on its key (types/key.h).
class KeyFilter {
 public:
  explicit KeyFilter(std::vector<KeyRange> ranges);
  explicit KeyFilter(const Pattern& pattern);
  explicit KeyFilter(std::shared_ptr<Matcher> matcher);

  // Fails if a constant does not suit the field.
  static StatusOr<KeyFilter> ForIntervals(const Field& field,
                                          const std::vector<Interval>& intervals);
  static KeyFilter ForCodes(const std::vector<CodeRange>& ranges);
  static KeyFilter Everything() { return KeyFilter({KeyRange()}); }

  // A key passes if it is in one of these, which ascend and neither touch nor are empty...
  const std::vector<KeyRange>& ranges() const { return ranges_; }
  // ...and, if there is a further test, passes that too.
  bool tests_each_key() const { return pattern_ || matcher_; }
  const std::optional<Pattern>& pattern() const { return pattern_; }

  bool Matches(std::string_view key) const;
  // False only if no key from `low` to `high`, both included, passes the further test.
  bool MayMatchBetween(std::string_view low, std::optional<std::string_view> high) const;
  // For a field whose keys are codes.
  std::vector<CodeRange> Codes() const;

  // The same test of what follows `prefix`, as a value follows its path in the terms of JSON.
  KeyFilter After(const std::string& prefix) const;

  // Neither filter may test each key.
  KeyFilter Union(const KeyFilter& other) const;
  KeyFilter Intersection(const KeyFilter& other) const;

 private:
  std::vector<KeyRange> ranges_;
  std::optional<Pattern> pattern_;
  std::shared_ptr<Matcher> matcher_;
  std::string prefix_;
};

}  // namespace packseek
