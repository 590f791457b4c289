#include <algorithm>

#include "base/features.h"
#include "exec/aggregate/aggregation.h"
#include "types/key.h"

namespace packseek {
namespace {

void AddTotals(const ValueTotals& more, ValueTotals& totals) {
  totals.count += more.count;
  if (more.min) totals.Cover(*more.min);
  if (more.max) totals.Cover(*more.max);
  totals.integers += more.integers;
  totals.floats.Add(more.floats.sum);
  totals.floats.lost += more.floats.lost;
  totals.has_floats |= more.has_floats;
}

class MetricsAggregation : public Aggregation {
 public:
  explicit MetricsAggregation(std::string field) : Aggregation("metrics", std::move(field)) {}

  std::string_view Lacks(FieldType type) const override {
    return IsNumber(type) || type == FieldType::kDate ? "" : "numbers or dates";
  }

  Task<> Collect(ValueReader& reader, const RowSet& rows, AggregationState& state) const override {
    const FieldType type = reader.type();
    ValueTotals& totals = type == FieldType::kDate ? state.dates : state.numbers;
    uint64_t lowest = UINT64_MAX;
    uint64_t highest = 0;
    const ValueReader::Visitor add = [&](std::span<const uint32_t> /*rows*/,
                                         std::span<const uint64_t> codes) {
      totals.count += codes.size();
      for (const uint64_t code : codes) {
        lowest = std::min(lowest, code);
        highest = std::max(highest, code);
        if (type == FieldType::kFloat) {
          totals.floats.Add(FloatFromCode(code));
        } else if (type == FieldType::kDate) {
          totals.integers += UnpackDate(IntFromCode(code));
        } else {
          totals.integers += type == FieldType::kUint ? WideInt{code} : IntFromCode(code);
        }
      }
    };
    co_await reader.ForEach(rows, add);
    if (lowest > highest) co_return;
    totals.has_floats |= type == FieldType::kFloat;
    for (const uint64_t code : {lowest, highest}) totals.Cover(Value::OfCode(type, code));
  }

  Task<> Merge(AggregationState more, AggregationState& state) const override {
    AddTotals(more.numbers, state.numbers);
    AddTotals(more.dates, state.dates);
    co_return;
  }

  // A path into JSON may hold both numbers and dates. Its dates then give way.
  Task<> Report(const AggregationState& state, SearchResult& result) const override {
    const ValueTotals& totals = state.numbers.count > 0 ? state.numbers : state.dates;
    Metrics& metrics = result.metrics[field()] = {totals.count};
    if (!totals.min || !totals.max) co_return;
    metrics.min = totals.min->ToJson();
    metrics.max = totals.max->ToJson();
    if (&totals == &state.dates) {
      std::string mean;
      AppendDate(totals.integers / totals.count, mean);
      metrics.avg = Cat("\"", mean, "\"");
      co_return;
    }
    const auto spell = [](double n) {
      return Value::OfCode(FieldType::kFloat, FloatCode(n)).ToJson();
    };
    const double sum = static_cast<double>(totals.integers) + totals.floats.total();
    metrics.sum = totals.has_floats ? spell(sum) : SpellInteger(totals.integers);
    metrics.avg = spell(sum / static_cast<double>(totals.count));
  }
};

}  // namespace

StatusOr<std::unique_ptr<Aggregation>> NewMetrics(std::string field) {
  if (!kFeatures.metrics) return NeedsFullModule();
  return std::make_unique<MetricsAggregation>(std::move(field));
}

}  // namespace packseek
