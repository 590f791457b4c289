#include "exec/rank/sorting.h"

#include <algorithm>
#include <utility>

#include "types/key.h"

namespace packseek {
namespace {

using Rows = std::span<const uint32_t>;
using Codes = std::span<const uint64_t>;

using RankVisitor = std::function<void(uint32_t row, uint64_t rank)>;

// Calls `visit` once for each row, with the code that sorts first. Codes are flipped if descending.
Task<> ForEachRank(ValueReader& reader, const RowSet& rows, bool descending,
                   const RankVisitor& visit) {
  const uint64_t flip = descending ? UINT64_MAX : 0;
  const bool has_two_zeros = reader.type() == FieldType::kFloat;
  const ValueReader::Visitor visit_batch = [&](Rows value_rows, Codes codes) {
    uint64_t rank = UINT64_MAX;
    for (size_t i = 0; i < codes.size(); ++i) {
      const bool is_minus_zero = has_two_zeros && codes[i] == FloatCode(-0.0);
      rank = std::min(rank, (is_minus_zero ? FloatCode(0.0) : codes[i]) ^ flip);
      if (i + 1 < codes.size() && value_rows[i + 1] == value_rows[i]) continue;
      visit(value_rows[i], std::exchange(rank, UINT64_MAX));
    }
  };
  co_await reader.ForEach(rows, visit_batch);
}

// Of rows that come one by one, keeps those ahead of the `wanted`th rank, and those that tie with
// it.
class Leaders {
 public:
  explicit Leaders(uint64_t wanted) : wanted_(wanted) {}

  void Add(uint32_t row, uint64_t rank) {
    if (rank > last_rank_) return;
    if (rank == last_rank_) {
      tied_.push_back(row);
      return;
    }
    ahead_.emplace_back(rank, row);
    std::push_heap(ahead_.begin(), ahead_.end());
    if (ahead_.size() < wanted_) return;
    tied_.clear();
    for (last_rank_ = ahead_.front().first;
         !ahead_.empty() && ahead_.front().first == last_rank_;) {
      tied_.push_back(ahead_.front().second);
      std::pop_heap(ahead_.begin(), ahead_.end());
      ahead_.pop_back();
    }
  }

  RowSet ahead() const {
    std::vector<uint32_t> rows;
    rows.reserve(ahead_.size());
    for (const auto& entry : ahead_) rows.push_back(entry.second);
    return RowSet::Of(rows);
  }
  RowSet tied() const { return RowSet::Of(tied_); }

 private:
  uint64_t wanted_;
  uint64_t last_rank_ = UINT64_MAX;
  std::vector<std::pair<uint64_t, uint32_t>> ahead_;  // A heap, with the last on top.
  std::vector<uint32_t> tied_;
};

class Scores : public ValueReader {
 public:
  explicit Scores(Clause& clause) : ValueReader(FieldType::kFloat), clause_(clause) {}

  Task<> ForEach(const RowSet& rows, const Visitor& visit) override {
    const std::vector<uint32_t> listed = rows.ToVector();
    const std::vector<float> scores = co_await clause_.Score(listed);
    std::vector<uint64_t> codes(scores.size());
    std::transform(scores.begin(), scores.end(), codes.begin(), FloatCode);
    visit(listed, codes);
  }
  Task<std::vector<std::string>> Keys(Codes codes) override {
    std::vector<std::string> keys(codes.size());
    std::transform(codes.begin(), codes.end(), keys.begin(), KeyOfCode);
    co_return keys;
  }

 private:
  Clause& clause_;
};

// Gives each row of `rows` its value of key number `key`, unless it has one that sorts before.
Task<> ReadValues(ValueReader& reader, const RowSet& rows, size_t key, bool descending,
                  bool for_merging, std::vector<SortValues>& values) {
  std::vector<std::pair<uint64_t, uint32_t>> by_code;
  const RankVisitor add = [&](uint32_t row, uint64_t rank) {
    by_code.emplace_back(descending ? ~rank : rank, row);
    std::push_heap(by_code.begin(), by_code.end());
  };
  co_await ForEachRank(reader, rows, descending, add);

  std::sort_heap(by_code.begin(), by_code.end());

  std::vector<uint64_t> codes;
  codes.reserve(by_code.size());
  for (const auto& entry : by_code) codes.push_back(entry.first);
  std::vector<std::string> keys;
  if (for_merging) {
    std::vector<std::string> found = co_await reader.Keys(codes);
    keys = std::move(found);
  }
  for (size_t i = 0; i < codes.size(); ++i) {
    const Value value = {reader.type(), for_merging ? keys[i] : KeyOfCode(codes[i])};
    std::optional<Value>& known = values[rows.CountBelow(by_code[i].second)][key];
    if (!known || (descending ? *known < value : value < *known)) known = value;
  }
}

}  // namespace

int CompareBy(std::span<const SortKey> keys, const SortValues& a, const SortValues& b) {
  for (size_t i = 0; i < keys.size(); ++i) {
    const std::optional<Value>& x = a[i];
    const std::optional<Value>& y = b[i];
    if (x.has_value() != y.has_value()) return x ? -1 : 1;
    if (x && y && (*x < *y || *y < *x)) return (*x < *y) == keys[i].descending ? 1 : -1;
  }
  return 0;
}

std::unique_ptr<ValueReader> ScoreReader(Clause& clause) {
  return std::make_unique<Scores>(clause);
}

Task<RowSet> Sorter::Shortlist(const RowSet& rows, uint64_t wanted) const {
  if (rows.size() <= wanted) co_return rows;
  if (keys_.empty()) co_return RowSet::Of(rows.First(wanted));
  std::vector<Task<RowSet>> variants;
  for (const auto& reader : readers_.front())
    variants.push_back(ShortlistBy(*reader, rows, wanted));
  const std::vector<RowSet> lists = co_await All(variants);
  RowSet chosen;
  for (const RowSet& list : lists) chosen |= list;
  if (chosen.size() >= wanted) co_return chosen;

  const RowSet without_value = rows - chosen;
  const Sorter rest = WithoutFirstKey();
  const RowSet more = co_await rest.Shortlist(without_value, wanted - chosen.size());
  co_return chosen |= more;
}

Task<RowSet> Sorter::ShortlistBy(ValueReader& reader, const RowSet& rows, uint64_t wanted) const {
  const bool descending = keys_.front().descending;
  const RowSet candidates = co_await reader.Narrow(rows, wanted, descending);
  Leaders leaders(wanted);
  const RankVisitor add = [&](uint32_t row, uint64_t rank) { leaders.Add(row, rank); };
  co_await ForEachRank(reader, candidates, descending, add);

  RowSet chosen = leaders.ahead();
  const RowSet tied = leaders.tied();
  const Sorter rest = WithoutFirstKey();
  const RowSet winners = co_await rest.Shortlist(tied, wanted - chosen.size());
  co_return chosen |= winners;
}

Task<std::vector<SortValues>> Sorter::ValuesOf(const RowSet& rows, bool for_merging) const {
  std::vector<SortValues> values(rows.size(), SortValues(keys_.size()));
  std::vector<Task<>> reads;
  for (size_t key = 0; key < keys_.size(); ++key) {
    for (const auto& reader : readers_[key]) {
      reads.push_back(ReadValues(*reader, rows, key, keys_[key].descending, for_merging, values));
    }
  }
  co_await All(reads);
  co_return values;
}

}  // namespace packseek
