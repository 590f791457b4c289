#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "base/features.h"
#include "base/json.h"
#include "exec/aggregate/aggregation.h"
#include "types/key.h"
#include "types/number.h"

namespace packseek {
namespace {

// Bucket n starts at n times the width. That is a fraction, so that 0.3 starts a bucket of 0.1.
struct Scale {
  enum Kind { kNumbers, kNanos, kMonths };

  Kind kind = kNumbers;
  int64_t numerator = 0;
  int64_t denominator = 1;
  int64_t origin = 0;

  WideInt BucketOf(FieldType type, uint64_t code) const {
    if (kind == kMonths) return FloorDivide(MonthOf(UnpackDate(IntFromCode(code))), numerator);
    if (kind == kNanos) return FloorDivide(UnpackDate(IntFromCode(code)) - origin, numerator);
    if (type != FieldType::kFloat) {
      const WideInt value = type == FieldType::kUint ? WideInt{code} : IntFromCode(code);
      return FloorDivide(value * denominator, numerator);
    }
    constexpr double kFar = 1e30;
    const double value = FloatFromCode(code);
    const double estimate = std::floor(value / NumberAt(1));
    if (!(std::abs(value) < kFar && std::abs(estimate) < kFar)) return kUncountable;
    const auto bucket = static_cast<WideInt>(estimate);
    return bucket + (value >= NumberAt(bucket + 1) ? 1 : 0) - (value < NumberAt(bucket) ? 1 : 0);
  }

  double NumberAt(WideInt bucket) const {
    return static_cast<double>(bucket) * static_cast<double>(numerator) /
           static_cast<double>(denominator);
  }

  std::string Spell(WideInt bucket) const {
    std::string json;
    if (kind == kNumbers && denominator == 1) return SpellInteger(bucket * numerator);
    if (kind == kNumbers) {
      AppendFloat(NumberAt(bucket), json);
      return json;
    }
    const WideInt start = bucket * numerator + origin;
    AppendDate(kind == kMonths ? StartOfMonth(static_cast<int64_t>(start)) : start, json);
    return Cat("\"", json, "\"");
  }

  static constexpr WideInt kUncountable = WideInt{1} << 120;
};

std::optional<Scale> ParseScale(std::string_view text) {
  struct Unit {
    std::string_view name;
    Scale scale;
  };
  constexpr std::array<Unit, 8> kUnits = {{
      {"ms", {Scale::kNanos, kNanosPerSecond / 1000}},
      {"s", {Scale::kNanos, kNanosPerSecond}},
      {"m", {Scale::kNanos, 60 * kNanosPerSecond}},
      {"h", {Scale::kNanos, 3600 * kNanosPerSecond}},
      {"d", {Scale::kNanos, kNanosPerDay}},
      {"w", {Scale::kNanos, 7 * kNanosPerDay, 1, 4 * kNanosPerDay}},  // From a Monday.
      {"mo", {Scale::kMonths, 1}},
      {"y", {Scale::kMonths, 12}},
  }};
  const size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
  for (Unit unit : kUnits) {
    if (unit.name != text.substr(digits)) continue;
    const int64_t count = ParseInteger<int64_t>(text.substr(0, digits)).value_or(0);
    const int64_t longest = unit.scale.kind == Scale::kMonths ? 1200 : 36'500 * kNanosPerDay;
    if (count == 0 || count > longest / unit.scale.numerator) return std::nullopt;
    unit.scale.numerator *= count;
    return unit.scale;
  }

  const double width = ParseFloat(text).value_or(0);
  for (Scale scale; scale.denominator <= kNanosPerSecond; scale.denominator *= 10) {
    const double numerator = std::round(width * static_cast<double>(scale.denominator));
    if (numerator < 1 || numerator > 1e18) continue;
    scale.numerator = static_cast<int64_t>(numerator);
    if (scale.NumberAt(1) == width) return scale;
  }
  return std::nullopt;
}

class Histogram : public Aggregation {
 public:
  Histogram(std::string field, Scale scale)
      : Aggregation("histogram", std::move(field)), scale_(scale) {}

  std::string_view Lacks(FieldType type) const override {
    if (scale_.kind == Scale::kNumbers)
      return IsNumber(type) ? "" : "numbers, or a width like 1d for dates";
    return type == FieldType::kDate ? "" : "dates, or a plain number as its width";
  }

  Task<> Collect(ValueReader& reader, const RowSet& rows, AggregationState& state) const override {
    std::map<WideInt, uint64_t>& counts = state.buckets;
    auto bucket = counts.end();
    std::vector<WideInt> in_row;  // A row counts once in a bucket.
    const ValueReader::Visitor add = [&](std::span<const uint32_t> value_rows,
                                         std::span<const uint64_t> codes) {
      for (size_t i = 0; i < codes.size() && counts.size() <= kMostBuckets; ++i) {
        const WideInt number = scale_.BucketOf(reader.type(), codes[i]);
        if (i == 0 || value_rows[i] != value_rows[i - 1]) in_row.clear();
        if (std::find(in_row.begin(), in_row.end(), number) != in_row.end()) continue;
        in_row.push_back(number);
        if (bucket == counts.end() || bucket->first != number)
          bucket = counts.try_emplace(number).first;
        ++bucket->second;
      }
    };
    co_await reader.ForEach(rows, add);
    co_await CheckSize(state);
  }

  Task<> Merge(AggregationState more, AggregationState& state) const override {
    for (const auto& entry : more.buckets) state.buckets[entry.first] += entry.second;
    co_await CheckSize(state);
  }

  Task<> Report(const AggregationState& state, SearchResult& result) const override {
    std::vector<Bucket>& buckets = result.histograms[field()] = {};
    for (const auto& entry : state.buckets) {
      buckets.push_back({scale_.Spell(entry.first), scale_.Spell(entry.first + 1), entry.second});
    }
    co_return;
  }

 private:
  static constexpr size_t kMostBuckets = 65'536;

  Status CheckSize(const AggregationState& state) const {
    if (state.buckets.size() <= kMostBuckets && !state.buckets.contains(Scale::kUncountable))
      return OkStatus();
    return BadRequest("histogram: field ", Quoted(field()), " would have more than ", kMostBuckets,
                      " buckets; make them wider");
  }

  Scale scale_;
};

}  // namespace

StatusOr<std::unique_ptr<Aggregation>> NewHistogram(std::string field, std::string_view interval) {
  if (!kFeatures.histograms) return NeedsFullModule();
  if (const std::optional<Scale> scale = ParseScale(interval)) {
    return std::make_unique<Histogram>(std::move(field), *scale);
  }
  return BadRequest("histogram: the width ", Quoted(interval),
                    " is neither a positive number of up ",
                    "to 9 decimals nor like 15m (ms, s, m, h, d, w, mo, y; at most 100 years)");
}

}  // namespace packseek
