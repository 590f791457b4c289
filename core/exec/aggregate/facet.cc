#include <algorithm>

#include <absl/container/flat_hash_map.h>

#include "exec/aggregate/aggregation.h"

namespace packseek {
namespace {

// A count, and the code or the position of its value.
using Counted = std::pair<uint64_t, uint64_t>;

// The most frequent first, and of those the lowest.
void KeepMostFrequent(std::vector<Counted>& counts, uint64_t limit) {
  const auto end =
      counts.begin() + static_cast<ptrdiff_t>(std::min<uint64_t>(limit, counts.size()));
  std::partial_sort(counts.begin(), end, counts.end(), [](Counted a, Counted b) {
    return a.first != b.first ? a.first > b.first : a.second < b.second;
  });
  counts.erase(end, counts.end());
}

// A row counts once for a value, however often it has it.
struct Tally {
  void Add(uint32_t row) { rows += std::exchange(last_row, row) == row ? 0 : 1; }

  uint32_t rows = 0;
  uint32_t last_row = RowSet::kNoRow;
};

// By code. Those of strings are small as a rule, and then need no hashing.
class Tallies {
 public:
  Tally& operator[](uint64_t code) { return code < small_.size() ? small_[code] : Find(code); }

  std::vector<Counted> List() const {
    std::vector<Counted> counts;
    for (size_t code = 0; code < small_.size(); ++code) {
      if (small_[code].rows > 0) counts.emplace_back(small_[code].rows, code);
    }
    for (const auto& entry : large_) counts.emplace_back(entry.second.rows, entry.first);
    return counts;
  }

 private:
  static constexpr uint64_t kMostSmall = 1 << 14;

  Tally& Find(uint64_t code) {
    if (code >= kMostSmall) return large_[code];
    small_.resize(code + 1);
    return small_.back();
  }

  std::vector<Tally> small_;
  absl::flat_hash_map<uint64_t, Tally> large_;
};

class Facet : public Aggregation {
 public:
  Facet(std::string field, uint64_t limit, bool is_one_part)
      : Aggregation("facet", std::move(field)), limit_(limit), is_one_part_(is_one_part) {}

  std::string_view Lacks(FieldType /*type*/) const override { return ""; }

  Task<> Add(ValueReader& reader, const RowSet& rows) override {
    const ValueReader::CountVisitor add = [&](std::string_view key, uint64_t count) {
      gathered.values[{reader.type(), std::string(key)}] += count;
    };
    const bool is_counted = co_await reader.TryCounting(rows, add);
    if (is_counted) co_return;

    Tallies tallies;
    const ValueReader::Visitor count = [&](std::span<const uint32_t> value_rows,
                                           std::span<const uint64_t> codes) {
      for (size_t i = 0; i < codes.size(); ++i) tallies[codes[i]].Add(value_rows[i]);
    };
    co_await reader.ForEach(rows, count);

    std::vector<Counted> kept = tallies.List();
    if (is_one_part_) KeepMostFrequent(kept, limit_);
    std::vector<uint64_t> codes;
    codes.reserve(kept.size());
    for (const Counted& entry : kept) codes.push_back(entry.second);
    std::sort(codes.begin(), codes.end());
    const std::vector<std::string> keys = co_await reader.Keys(codes);
    for (size_t i = 0; i < keys.size(); ++i) add(keys[i], tallies[codes[i]].rows);
  }

  void Report(SearchResult& result) const override {
    std::vector<const Value*> values;
    std::vector<Counted> kept;
    for (const auto& entry : gathered.values) {
      kept.emplace_back(entry.second, values.size());
      values.push_back(&entry.first);
    }
    KeepMostFrequent(kept, limit_);
    std::vector<FacetCount>& facet = result.facets[field()] = {};
    for (const Counted& entry : kept)
      facet.push_back({values[entry.second]->ToJson(), entry.first});
  }

 private:
  uint64_t limit_;
  bool is_one_part_;
};

}  // namespace

std::unique_ptr<Aggregation> NewFacet(std::string field, uint64_t limit, bool is_one_part) {
  return std::make_unique<Facet>(std::move(field), limit, is_one_part);
}

}  // namespace packseek
