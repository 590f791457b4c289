#include <algorithm>
#include <cmath>

#include "plan/summary.h"
#include "schema/key.h"

namespace packseek {
namespace {

// Keeps what rounding loses, so that the order of the terms hardly matters.
class CompensatedSum {
 public:
  void Add(double term) {
    const double sum = sum_ + term;
    lost_ += std::abs(sum_) >= std::abs(term) ? (sum_ - sum) + term : (term - sum) + sum_;
    sum_ = sum;
  }
  double total() const { return sum_ + lost_; }

 private:
  double sum_ = 0;
  double lost_ = 0;
};

class MetricsSummary : public Summary {
 public:
  explicit MetricsSummary(std::string field) : Summary("metrics", std::move(field)) {}

  std::string_view Lacks(FieldType type) const override {
    return IsNumber(type) || type == FieldType::kDate ? "" : "numbers or dates";
  }

  Task<> Add(ValueReader& reader, const RowSet& rows) override {
    const FieldType type = reader.type();
    Totals& totals = type == FieldType::kDate ? dates_ : numbers_;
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
    for (const uint64_t code : {lowest, highest}) {
      const Value value = Value::OfCode(type, code);
      totals.min = std::min(totals.min.value_or(value), value);
      totals.max = std::max(totals.max.value_or(value), value);
    }
  }

  // A path into JSON may hold both. Its dates then give way.
  void Report(SearchResult& result) const override {
    const Totals& totals = numbers_.count > 0 ? numbers_ : dates_;
    Metrics& metrics = result.metrics[field()] = {totals.count};
    if (!totals.min || !totals.max) return;
    metrics.min = totals.min->ToJson();
    metrics.max = totals.max->ToJson();
    if (&totals == &dates_) {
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

 private:
  struct Totals {
    uint64_t count = 0;
    std::optional<Value> min;
    std::optional<Value> max;
    WideInt integers = 0;
    CompensatedSum floats;
    bool has_floats = false;
  };

  Totals numbers_;
  Totals dates_;
};

}  // namespace

StatusOr<std::unique_ptr<Summary>> NewMetrics(std::string field) {
  return std::make_unique<MetricsSummary>(std::move(field));
}

}  // namespace packseek
