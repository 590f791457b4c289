#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "io/task.h"
#include "types/value.h"

namespace packseek {

// Writes a run: values in ascending order, each with a count. A value is stored as what it adds to
// the one before, so a million of them take about as much as the dictionary that they came from.
class CountRunWriter {
 public:
  void Add(FieldType type, std::string_view key, uint64_t count);
  std::string Finish() &&;

 private:
  std::string run_;
  std::string last_key_;
};

// How often each value of a facet occurs, kept as runs. A value may be in several of them, and its
// count is then their sum.
struct ValueCounts {
  using Visitor = std::function<void(const Value& value, uint64_t count)>;

  // Takes the runs of `more`, and merges some if there are many. Calls may overlap.
  Task<> Add(ValueCounts more);
  // Visits each value once, in ascending order. Fails if a run is damaged.
  Task<> ForEach(const Visitor& visit) const;

  uint64_t footprint() const;

  std::vector<std::string> runs;
};

}  // namespace packseek
