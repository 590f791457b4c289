#include "exec/aggregate/value_counts.h"

#include <map>

#include "support/memory_index.h"
#include "support/random.h"
#include "types/key.h"

namespace packseek::test {
namespace {

using Counts = std::map<Value, uint64_t>;

Task<Counts> MergeAll(const std::vector<std::string>& runs) {
  ValueCounts all;
  for (const std::string& run : runs) {
    ValueCounts one = {{run}};
    Task<> add = all.Add(std::move(one));
    co_await std::move(add);
  }
  Counts merged;
  const ValueCounts::Visitor visit = [&](const Value& value, uint64_t count) {
    CHECK((merged.empty() || merged.rbegin()->first < value));
    merged[value] = count;
  };
  co_await all.ForEach(visit);
  co_return merged;
}

StatusOr<Counts> Merged(const std::vector<std::string>& runs) {
  Operation<Counts> operation(MergeAll(runs));
  REQUIRE(!operation.Step());
  return operation.Finish();
}

std::string RunOf(const Counts& counts) {
  CountRunWriter run;
  for (const auto& [value, count] : counts) run.Add(value.type, value.key, count);
  return std::move(run).Finish();
}

TEST_CASE("runs of counts add up as a map does", "[results]") {
  Random random(1);
  const auto any_value = [&]() -> Value {
    const auto n = static_cast<int64_t>(random.Below(60)) - 20;
    switch (random.Below(4)) {
      case 0: return Value::OfCode(FieldType::kInt, IntCode(n));
      case 1: return Value::OfCode(FieldType::kUint, n + 20);
      case 2: return Value::OfCode(FieldType::kFloat, FloatCode(static_cast<double>(n) / 2));
      default: return {FieldType::kKeyword, std::string(random.Below(4), '\xC3') + Cat(n)};
    }
  };
  for (const size_t run_count : {0, 1, 2, 31, 32, 200}) {
    Counts expected;
    std::vector<std::string> runs;
    while (runs.size() < run_count) {
      Counts counts;
      for (uint64_t left = random.Below(50); left > 0; --left) counts[any_value()] += left;
      for (const auto& [value, count] : counts) expected[value] += count;
      runs.push_back(RunOf(counts));
    }
    const Counts merged = Ok(Merged(runs));
    REQUIRE(merged.size() == expected.size());
    for (const auto& [value, count] : expected) CHECK(merged.at(value) == count);
  }
}

TEST_CASE("a run of counts that is cut short is an error", "[results]") {
  const std::string run = RunOf({{{FieldType::kKeyword, "abc"}, 300}});
  for (size_t size = 1; size < run.size(); ++size)
    CHECK(absl::IsDataLoss(Merged({run, run.substr(0, size)}).status()));
}

}  // namespace
}  // namespace packseek::test
