// What a search says of all its matches: facets, metrics and histograms.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "exec/aggregate/value_counts.h"
#include "exec/value_reader.h"
#include "packseek/search.h"
#include "types/value.h"

namespace packseek {

// A sum of floats that keeps what rounding loses, so that the order of the terms hardly matters.
struct CompensatedSum {
  void Add(double term) {
    const double next = sum + term;
    lost += std::abs(sum) >= std::abs(term) ? (sum - next) + term : (term - next) + sum;
    sum = next;
  }
  double total() const { return sum + lost; }

  double sum = 0;
  double lost = 0;
};

// The count, bounds and sum of some numbers or dates.
struct ValueTotals {
  void Cover(const Value& value) {
    min = std::min(min.value_or(value), value);
    max = std::max(max.value_or(value), value);
  }

  uint64_t count = 0;
  std::optional<Value> min;
  std::optional<Value> max;
  WideInt integers = 0;
  CompensatedSum floats;
  bool has_floats = false;
};

// What an aggregation has found in some of the matches. Each kind uses its own members.
struct AggregationState {
  // About how much memory it takes.
  uint64_t footprint() const { return values.footprint() + 64 * buckets.size(); }

  ValueCounts values;                   // Of a facet.
  std::map<WideInt, uint64_t> buckets;  // Of a histogram.
  ValueTotals numbers;                  // Of metrics, as are the dates.
  ValueTotals dates;
};

// One facet, metric or histogram that a request asks for. It holds no state: that of each segment
// is collected apart, and states are merged in any order, on any server.
class Aggregation {
 public:
  // `option` is the name that errors give it.
  Aggregation(std::string_view option, std::string field)
      : option_(option), field_(std::move(field)) {}
  virtual ~Aggregation() = default;

  std::string_view option() const { return option_; }
  const std::string& field() const { return field_; }

  // What it needs, in words, if it cannot take values of `type`; otherwise empty.
  virtual std::string_view Lacks(FieldType type) const = 0;

  // These two add to `state`, and several calls may be under way for the same one.
  virtual Task<> Collect(ValueReader& reader, const RowSet& rows,
                         AggregationState& state) const = 0;
  virtual Task<> Merge(AggregationState more, AggregationState& state) const = 0;

  virtual Task<> Report(const AggregationState& state, SearchResult& result) const = 0;

 private:
  std::string_view option_;
  std::string field_;
};

// With `is_one_segment`, no value comes from two readers, so each keeps only its most frequent.
std::unique_ptr<Aggregation> NewFacet(std::string field, uint64_t limit, bool is_one_segment);
StatusOr<std::unique_ptr<Aggregation>> NewMetrics(std::string field);
StatusOr<std::unique_ptr<Aggregation>> NewHistogram(std::string field, std::string_view interval);

}  // namespace packseek
