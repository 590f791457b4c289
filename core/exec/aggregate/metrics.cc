#include <algorithm>

#include "base/features.h"
#include "exec/aggregate/aggregation.h"
#include "types/key.h"

namespace packseek {
namespace {

class MetricsAggregation : public Aggregation {
 public:
  explicit MetricsAggregation(std::string field) : Aggregation("metrics", std::move(field)) {}

  std::string_view Lacks(FieldType type) const override {
    return IsNumber(type) || type == FieldType::kDate ? "" : "numbers or dates";
  }

  Task<> Add(ValueReader& reader, const RowSet& rows) override {
    const FieldType type = reader.type();
    ValueTotals& totals = type == FieldType::kDate ? gathered.dates : gathered.numbers;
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

  // A path into JSON may hold both. Its dates then give way.
  void Report(SearchResult& result) const override {
    const ValueTotals& totals = gathered.numbers.count > 0 ? gathered.numbers : gathered.dates;
    Metrics& metrics = result.metrics[field()] = {totals.count};
    if (!totals.min || !totals.max) return;
    metrics.min = totals.min->ToJson();
    metrics.max = totals.max->ToJson();
    if (&totals == &gathered.dates) {
      const auto mean = static_cast<int64_t>(totals.integers / totals.count);
      metrics.avg = Value::OfCode(FieldType::kDate, IntCode(mean)).ToJson();
      return;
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
