#include "pack/pack_target.h"

#include <algorithm>
#include <utility>

#include "codec/coding.h"
#include "io/read_cost.h"
#include "plan/boolean.h"

namespace packseek {
namespace {

// The rows of `within` whose item in `array`, of `bits` bits, passes `test(bytes, row)`.
template <typename Test>
Task<RowSet> FilterByArray(File& file, Range array, uint64_t bits, const RowSet& within,
                           Test test) {
  constexpr uint32_t kRowsPerGroup = 256;
  const auto bytes_of = [&](uint64_t first_row, uint64_t last_row) {
    return array.First(DivideRoundingUp((last_row + 1) * bits, 8))
        .WithoutFirst(first_row * bits / 8);
  };
  std::vector<Range> ranges;
  for (RowSet::Cursor row(within); row.row() != RowSet::kNoRow;) {
    const uint64_t last = row.row() | (kRowsPerGroup - 1);
    ranges.push_back(bytes_of(row.row(), last));
    row.Seek(last + 1);
  }
  const Extents items = co_await file.ReadAll(std::move(ranges));

  RowCollector passing(within.back() + 1);
  for (RowSet::Cursor row(within); row.row() != RowSet::kNoRow; row.Next()) {
    if (test(items.View(bytes_of(row.row(), row.row())).data(), row.row())) passing.Add(row.row());
  }
  co_return passing.Finish();
}

Task<RowSet> ValidRows(File& file, const PackIndex& index, const RowSet& within) {
  return FilterByArray(file, index.validity, 1, within,
                       [](const char* byte, uint32_t row) { return (*byte >> row % 8 & 1) != 0; });
}

class ValidityClause : public Clause {
 public:
  ValidityClause(File& file, const PackIndex& index) : file_(file), index_(index) {}

  Task<Estimate> Prepare(Goal /*goal*/) override {
    co_return Estimate{index_.present.value_or(index_.row_count), index_.present.has_value()};
  }
  uint64_t Cost(const RowSet& within) override {
    return ScatteredCost(file_, index_.validity, index_.row_count, within);
  }
  Task<RowSet> Match(const RowSet& within) override { return ValidRows(file_, index_, within); }
  void Explain(Explanation out) const override { out.Add("rows that are not null"); }

 private:
  File& file_;
  const PackIndex& index_;
};

// Reads the rows listed under the keys that pass or, if that is less, each candidate's rank.
class KeyClause : public Clause {
 public:
  KeyClause(File& file, PackIndex& index, KeyFilter filter)
      : file_(file), index_(index), filter_(std::move(filter)) {}

  Task<Estimate> Prepare(Goal /*goal*/) override {
    std::vector<KeyRun> runs = co_await index_.Find(filter_);
    runs_ = std::move(runs);
    Estimate estimate = {0, index_.single_valued || runs_.size() <= 1};
    for (const KeyRun& run : runs_) estimate.rows += run.rows;
    co_return estimate;
  }

  uint64_t Cost(const RowSet& within) override { return std::min(ListCost(), RankCost(within)); }

  Task<RowSet> Match(const RowSet& within) override {
    by_ranks_ = RankCost(within) < ListCost();
    if (by_ranks_) {
      RowSet rows = co_await MatchByRanks(within);
      co_return rows;
    }
    std::vector<Range> ranges;
    for (const KeyRun& run : runs_) ranges.push_back(run.bytes);
    const Extents bytes = co_await file_.ReadAll(std::move(ranges));
    const RowSet rows = co_await index_.Rows(runs_, bytes);
    co_return rows& within;
  }

  void Explain(Explanation out) const override {
    out.Add(runs_.size(), " runs of keys, by ", by_ranks_ ? "the rank of each row" : "their lists");
  }

 private:
  uint64_t ListCost() const {
    uint64_t cost = 0;
    for (const KeyRun& run : runs_) cost += file_.Cost(run.bytes);
    return cost;
  }

  uint64_t RankCost(const RowSet& within) const {
    if (index_.row_ranks.empty()) return UINT64_MAX;
    return ScatteredCost(file_, index_.row_ranks, index_.row_count, within);
  }

  Task<RowSet> MatchByRanks(const RowSet& within) {
    std::vector<CodeRange> ranks;
    for (const KeyRun& run : runs_) ranks.push_back({run.ranks.begin, run.ranks.end - 1});
    const auto has_rank = [&](const char* rank, uint32_t /*row*/) {
      return Contains(ranks, Load<uint32_t>(rank));
    };
    std::vector<Task<RowSet>> tests;
    tests.push_back(FilterByArray(file_, index_.row_ranks, 32, within, has_rank));
    // Among numbers, a null has rank 0 too.
    if (Contains(ranks, 0) && index_.present != index_.row_count) {
      tests.push_back(ValidRows(file_, index_, within));
    }
    const std::vector<RowSet> passing = co_await All(tests);
    co_return passing.front() & passing.back();
  }

  File& file_;
  PackIndex& index_;
  KeyFilter filter_;
  std::vector<KeyRun> runs_;
  bool by_ranks_ = false;
};

}  // namespace

std::vector<const Field*> PackTarget::Find(std::string_view name) {
  if (!answers_to_any_name() && WithoutEscapes(name) != column_.field.name) return {};
  return {&column_.field};
}

std::vector<std::string> PackTarget::DefaultFields() const {
  return std::vector<std::string>(IsString(column_.field.type) ? 1 : 0, column_.field.name);
}

StatusOr<std::unique_ptr<ValueReader>> PackTarget::Reader(const Field& /*field*/) {
  return BadRequest("a pack can be filtered, but not sorted or summed up");
}

StatusOr<ClausePtr> PackTarget::Present(std::string_view name) {
  if (Find(name).empty()) return nullptr;
  const PackIndex& index = *column_.index;
  if (index.present == index.row_count) return Everything(index.row_count);
  if (index.validity.empty()) return Values(column_.field, KeyFilter::Everything());
  return std::make_unique<ValidityClause>(file_, index);
}

StatusOr<ClausePtr> PackTarget::Values(const Field& /*field*/, KeyFilter filter) {
  return std::make_unique<KeyClause>(file_, *column_.index, std::move(filter));
}

}  // namespace packseek
