#include "format/milvus/row_flags.h"

#include <utility>

#include "base/codec/coding.h"
#include "exec/match/boolean.h"
#include "io/read_cost.h"

namespace packseek {
namespace {

class FlagClause : public Clause {
 public:
  FlagClause(File& file, RowFlags flags, uint32_t row_count)
      : file_(file), flags_(flags), row_count_(row_count) {}

  Task<Estimate> Prepare(Goal /*goal*/) override {
    co_return Estimate{flags_.count.value_or(row_count_), flags_.count.has_value()};
  }

  uint64_t Cost(const RowSet& within) override {
    return flags_.bits.empty() ? file_.Cost(others())
                               : ScatteredCost(file_, flags_.bits, row_count_, within);
  }

  Task<RowSet> Match(const RowSet& within) override {
    RowCollector rows(row_count_);
    if (flags_.bits.empty()) {
      const Bytes others = co_await file_.Read(this->others());
      for (Decoder in(others.view()); !in.empty();)
        rows.Add(std::min<uint64_t>(in.U64(), RowSet::kNoRow));
      co_return within - rows.Finish();
    }
    const ItemVisitor add_if_set = [&](uint32_t row, const char* byte) {
      if ((*byte >> row % 8 & 1) != 0) rows.Add(row);
    };
    co_await ForEachItem(file_, flags_.bits, 1, within, add_if_set);
    co_return rows.Finish();
  }

  void Explain(Explanation out) const override { out.Add("rows that are not null"); }

 private:
  Range others() const { return flags_.others.value_or(Range()); }

  File& file_;
  RowFlags flags_;
  uint32_t row_count_;
};

}  // namespace

Task<> ForEachItem(File& file, Range array, uint64_t bits, const RowSet& rows,
                   const ItemVisitor& visit) {
  constexpr uint32_t kRowsPerGroup = 256;
  if (!rows.empty() && 8 * array.size() < (rows.back() + uint64_t{1}) * bits)
    co_await Damaged("the array at byte ", array.begin, " has no item for row ", rows.back());
  const auto bytes_of = [&](uint64_t first_row, uint64_t last_row) {
    return array.First(DivideRoundingUp((last_row + 1) * bits, 8))
        .WithoutFirst(first_row * bits / 8);
  };
  std::vector<Range> ranges;
  for (RowSet::Cursor row(rows); row.row() != RowSet::kNoRow;) {
    const uint64_t last = row.row() | (kRowsPerGroup - 1);
    ranges.push_back(bytes_of(row.row(), last));
    row.Seek(last + 1);
  }
  const Extents items = co_await file.ReadAll(std::move(ranges));
  for (RowSet::Cursor row(rows); row.row() != RowSet::kNoRow; row.Next())
    visit(row.row(), items.View(bytes_of(row.row(), row.row())).data());
}

ClausePtr RowFlags::Match(File& file, uint32_t row_count) const {
  if (count == row_count || (bits.empty() && others && others->empty()))
    return Everything(row_count);
  return bits.empty() && !others ? nullptr : std::make_unique<FlagClause>(file, *this, row_count);
}

std::string WriteBits(const RowSet& rows, size_t size) {
  std::string bits(size, '\0');
  const size_t full_bytes = rows.ContainsSpan(0, rows.size()) ? rows.size() / 8 : 0;
  std::fill_n(bits.begin(), full_bytes, '\xFF');
  RowSet::Cursor at(rows);
  for (at.Seek(8 * full_bytes); at.row() != RowSet::kNoRow; at.Next())
    bits[at.row() / 8] = static_cast<char>(bits[at.row() / 8] | 1 << at.row() % 8);
  return bits;
}

Rope WriteOthers(const RowSet& rows, uint32_t row_count, Scratch& scratch) {
  const RowSet others = RowSet::Span(0, row_count) - rows;
  RopeWriter list(scratch);
  for (RowSet::Cursor at(others); at.row() != RowSet::kNoRow; at.Next())
    PutU64(list.out(), at.row());
  return list.Finish();
}

}  // namespace packseek
