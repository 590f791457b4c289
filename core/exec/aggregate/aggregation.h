// What a search says of all its matches: facets, metrics and histograms.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "exec/value_reader.h"
#include "packseek/search.h"
#include "types/value.h"

namespace packseek {

// Keeps what rounding loses, so that the order of the terms hardly matters.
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

// What a aggregation has gathered. Those of searches in different parts add up.
struct Gathered {
  std::map<Value, uint64_t> values;     // Of a facet.
  std::map<WideInt, uint64_t> buckets;  // Of a histogram.
  ValueTotals numbers;                  // Of metrics, as are the dates.
  ValueTotals dates;
};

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
  virtual Task<> Add(ValueReader& reader, const RowSet& rows) = 0;
  virtual void Report(SearchResult& result) const = 0;

  Gathered gathered;

 private:
  std::string_view option_;
  std::string field_;
};

// With `is_one_part`, no value comes from two readers.
std::unique_ptr<Aggregation> NewFacet(std::string field, uint64_t limit, bool is_one_part);
StatusOr<std::unique_ptr<Aggregation>> NewMetrics(std::string field);
StatusOr<std::unique_ptr<Aggregation>> NewHistogram(std::string field, std::string_view interval);

inline constexpr size_t kMostBuckets = 65'536;
Status TooManyBuckets(const std::string& field);

}  // namespace packseek
