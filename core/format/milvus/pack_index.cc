#include "format/milvus/pack_index.h"

#include <utility>

#include "base/codec/coding.h"
#include "exec/match/recheck.h"

namespace packseek {

StatusOr<ClausePtr> PackIndex::Present() {
  if (ClausePtr flagged = valid.Match(file(), row_count)) return flagged;
  return Values(KeyFilter::Everything());
}

Task<std::vector<std::string>> PackIndex::KeysAt(std::span<const uint32_t> /*ranks*/) {
  co_await Damaged("it has the entry ", kRowRanksEntry, ", which only a sort index may");
  co_return std::vector<std::string>();
}

Status PackIndex::Misfit(std::string_view what) const {
  if (other_types.empty()) return Damaged(what);
  return BadRequest("the `type` option is wrong for this pack, as ", what, "; it may hold ",
                    other_types);
}

Status PackIndex::LocateRowArrays(std::optional<uint64_t> rows) {
  if (!rows || *rows > INT32_MAX) return Damaged("it has no valid row count");
  row_count = static_cast<uint32_t>(*rows);
  valid.count = pack_.info()["present"].Unsigned();

  if (const std::optional<Range> bits = pack_.Find(kValidityEntry)) {
    valid.bits = bits->First(DivideRoundingUp(row_count, 8));
    if (8 * valid.bits.size() < row_count)
      return Damaged("its entry ", kValidityEntry, " is too short");
    row_ranks = pack_.Find(kRowRanksEntry).value_or(Range());
  }
  if (!row_ranks.empty() && row_ranks.size() != 4 * uint64_t{row_count}) {
    return Damaged("its entry ", kRowRanksEntry, " has the wrong size");
  }
  return OkStatus();
}

Task<> PackIndex::ForEachValue(const RowSet& rows, const ValueVisitor& visit) {
  if (values_.get() == nullptr) {
    const Range entry = co_await pack_.Require(kValuesEntry);
    std::unique_ptr<tantivy::Store> store =
        co_await tantivy::Store::Open(pack_, entry, kValuesSection);
    values_.Set(std::move(store));
  }
  const tantivy::Store::Visitor unwrap = [&](uint32_t row, std::string_view document) {
    Decoder in(document);
    in.VInt();
    visit(row, in.rest());
    return OkStatus();
  };
  co_await values_.get()->ForEach(rows, unwrap);
}

Task<RowSet> PackIndex::Passing(const RowSet& rows, std::function<bool(std::string_view)> passes) {
  std::vector<uint32_t> passing;
  const ValueVisitor check = [&](uint32_t row, std::string_view json) {
    if (!json.empty() && passes(json)) passing.push_back(row);
  };
  co_await ForEachValue(rows, check);
  co_return RowSet::Of(passing);
}

ClausePtr PackIndex::Checked(ClausePtr candidates, std::function<bool(std::string_view)> passes) {
  if (!has_values()) return candidates;
  return Recheck(
      std::move(candidates), "the pack's values",
      [this, passes = std::move(passes)](const RowSet& rows) { return Passing(rows, passes); });
}

}  // namespace packseek
