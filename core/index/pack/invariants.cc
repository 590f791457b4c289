#include "index/pack/invariants.h"

#include <algorithm>

#include "base/codec/coding.h"
#include "base/codec/crc.h"
#include "format/milvus/trie/trie.h"
#include "index/pack/pack.h"

namespace packseek {
namespace {

Task<> CheckRanks(PackIndex& index, const RowSet& rows, const std::vector<uint32_t>& ranks) {
  std::optional<uint32_t> wrong;
  const ItemVisitor compare = [&](uint32_t row, const char* rank) {
    if (Load<uint32_t>(rank) != ranks[row]) wrong = row;
  };
  co_await ForEachItem(index.file(), index.row_ranks, 32, rows, compare);
  if (wrong) co_await Damaged("its entry ", kRowRanksEntry, " is wrong for row ", *wrong);
}

// Returns a checksum of its keys and their rows.
Task<uint32_t> CheckIndex(PackIndex& index, PackKind kind) {
  const bool has_one_key_per_row =
      kind == PackKind::kSort || kind == PackKind::kMarisa || kind == PackKind::kRTree;
  std::string previous;
  uint32_t rank = UINT32_MAX;
  uint64_t count = 0;
  uint32_t checksum = 0;
  RowCollector collector(index.row_count);
  std::vector<uint32_t> ranks(index.row_ranks.size() / 4);
  Status status;
  const PackIndex::KeyVisitor check = [&](std::string_view key, uint32_t row) {
    if (key < previous) status.Update(index.Misfit("its keys are not in order"));
    if (row >= index.row_count)
      return status.Update(Damaged("it lists row ", row, " of ", index.row_count));
    // Numbers are ranked by record, and strings by key.
    if (count++ == 0 || key != previous || !IsString(index.field.type)) ++rank;
    if (!ranks.empty()) ranks[row] = rank;
    collector.Add(row);
    checksum = Crc32c(previous = key, checksum + row);
  };
  co_await index.ForEachKey(check);
  co_await status;

  const RowSet listed = collector.Finish();
  if (has_one_key_per_row && listed.size() != count) co_await Damaged("it lists a row twice");
  if (!ranks.empty()) co_await CheckRanks(index, listed, ranks);
  const ClausePtr present = co_await index.Present();
  const RowSet all = RowSet::Span(0, index.row_count);
  co_await present->Prepare(Goal::kAllRows);
  const RowSet valid = co_await present->Match(all);
  if (!(listed - valid).empty() ||
      (has_one_key_per_row && kind != PackKind::kRTree && valid.size() != count))
    co_await Damaged("its keys and its nulls do not agree");
  const PackIndex::ValueVisitor pass = [](uint32_t /*row*/, std::string_view /*json*/) {};
  if (index.has_values()) co_await index.ForEachValue(all, pass);
  co_return checksum;
}

// None if it cannot be checked.
Task<std::optional<uint32_t>> CheckView(Container& container, std::string type) {
  const std::unique_ptr<Pack> pack = co_await Pack::Open(container);
  const std::optional<PackKind> kind = pack->kind();
  if (!kind) co_return std::nullopt;
  const std::vector<ValueType> possible = co_await pack->PossibleTypes();
  if (kind == PackKind::kText) type = "text";
  if (type.empty() && possible.size() > 1 && kind != PackKind::kInverted) co_return std::nullopt;
  PackIndex* index = co_await pack->As(type);
  const uint32_t checksum = co_await CheckIndex(*index, *kind);
  co_return checksum;
}

}  // namespace

Task<bool> CheckInvariants(Container& pack, std::string type) {
  Container as_milvus_sees_it(pack.file);
  as_milvus_sees_it.entries = pack.entries;
  const std::optional<uint32_t> theirs = co_await CheckView(as_milvus_sees_it, type);
  // Without this entry, a trie's lists are made from the id of each row.
  if (std::erase_if(as_milvus_sees_it.entries,
                    [](const Entry& entry) { return entry.name == kListStartsEntry; }) > 0) {
    const std::optional<uint32_t> by_ids = co_await CheckView(as_milvus_sees_it, type);
    if (by_ids != theirs) co_await Damaged("its lists of rows do not agree with their ids");
  }
  if (!pack.head) co_return theirs.has_value();
  const std::optional<uint32_t> ours = co_await CheckView(pack, type);
  if (ours != theirs) co_await Damaged("its side tables do not agree with its index");
  co_return ours.has_value();
}

}  // namespace packseek
