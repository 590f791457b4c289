#include <algorithm>

#include <absl/container/flat_hash_map.h>

#include "exec/aggregate/aggregation.h"
#include "types/key.h"

namespace packseek {
namespace {

// Keeps the most frequent of the codes or values that it is offered, and of those the lowest.
template <typename T>
class MostFrequent {
 public:
  struct Entry {
    // Whether it comes before `other` in a facet.
    bool operator<(const Entry& other) const { return Beats(value, count, other); }

    T value;
    uint64_t count = 0;
  };

  explicit MostFrequent(uint64_t limit) : limit_(limit) {}

  void Offer(const T& value, uint64_t count) {
    if (heap_.size() == limit_) {
      if (heap_.empty() || !Beats(value, count, heap_.front())) return;
      std::pop_heap(heap_.begin(), heap_.end());
      heap_.pop_back();
    }
    heap_.push_back({value, count});
    std::push_heap(heap_.begin(), heap_.end());
  }

  // The most frequent comes first.
  std::vector<Entry> Take() && {
    std::sort_heap(heap_.begin(), heap_.end());
    return std::move(heap_);
  }

 private:
  static bool Beats(const T& value, uint64_t count, const Entry& other) {
    return count != other.count ? count > other.count : value < other.value;
  }

  uint64_t limit_;
  std::vector<Entry> heap_;  // The next to go is on top.
};

// A row counts once for a value, however often it has it.
struct Tally {
  void Add(uint32_t row) { rows += std::exchange(last_row, row) == row ? 0 : 1; }

  uint32_t rows = 0;
  uint32_t last_row = RowSet::kNoRow;
};

// The tally of each code. Those of strings and of small integers are in an array, with no hashing.
class Tallies {
 public:
  Tallies(FieldType type, uint64_t rows)
      : first_(type == FieldType::kInt ? IntCode(0) : 0), most_slots_((1 << 14) + 2 * rows) {}

  Tally& operator[](uint64_t code) {
    return code - first_ < slots_.size() ? slots_[code - first_] : Find(code);
  }

  template <typename Visitor>
  void ForEach(Visitor visit) const {
    for (size_t i = 0; i < slots_.size(); ++i) {
      if (slots_[i].rows > 0) visit(first_ + i, slots_[i].rows);
    }
    for (const auto& entry : others_) visit(entry.first, entry.second.rows);
  }

  uint64_t footprint() const {
    return slots_.size() * sizeof(Tally) + others_.capacity() * (sizeof(uint64_t) + sizeof(Tally));
  }

 private:
  Tally& Find(uint64_t code) {
    if (code - first_ >= most_slots_) return others_[code];
    slots_.resize(code - first_ + 1);
    return slots_.back();
  }

  uint64_t first_;
  uint64_t most_slots_;
  std::vector<Tally> slots_;
  absl::flat_hash_map<uint64_t, Tally> others_;
};

class Facet : public Aggregation {
 public:
  Facet(std::string field, uint64_t limit, bool is_one_segment)
      : Aggregation("facet", std::move(field)), limit_(limit), is_one_segment_(is_one_segment) {}

  std::string_view Lacks(FieldType /*type*/) const override { return ""; }

  Task<> Collect(ValueReader& reader, const RowSet& rows, AggregationState& state) const override {
    CountRunWriter run;
    const ValueReader::CountVisitor add = [&](std::string_view key, uint64_t count) {
      run.Add(reader.type(), key, count);
    };
    const bool is_counted = co_await reader.TryCounting(rows, add);
    if (!is_counted) {
      Tallies tallies(reader.type(), rows.size());
      const ValueReader::Visitor count = [&](std::span<const uint32_t> value_rows,
                                             std::span<const uint64_t> codes) {
        for (size_t i = 0; i < codes.size(); ++i) tallies[codes[i]].Add(value_rows[i]);
      };
      co_await reader.ForEach(rows, count);

      const std::vector<uint64_t> codes = CodesToKeep(tallies);
      const uint64_t bytes = tallies.footprint() + codes.size() * sizeof(uint64_t);
      const Reservation memory = co_await Reserve(bytes);
      auto code = codes.begin();
      const ValueReader::KeyVisitor add_next = [&](std::string_view key) {
        add(key, tallies[*code++].rows);
      };
      co_await reader.ForEachKey(codes, add_next);
    }
    state.values.runs.push_back(std::move(run).Finish());
  }

  Task<> Merge(AggregationState more, AggregationState& state) const override {
    return state.values.Add(std::move(more.values));
  }

  Task<> Report(const AggregationState& state, SearchResult& result) const override {
    MostFrequent<Value> top(limit_);
    const ValueCounts::Visitor offer = [&](const Value& value, uint64_t count) {
      top.Offer(value, count);
    };
    co_await state.values.ForEach(offer);
    std::vector<FacetCount>& facet = result.facets[field()] = {};
    for (const auto& entry : std::move(top).Take())
      facet.push_back({entry.value.ToJson(), entry.count});
  }

 private:
  // They ascend. A value that is rare in each of several segments may be frequent in all together.
  std::vector<uint64_t> CodesToKeep(const Tallies& tallies) const {
    std::vector<uint64_t> codes;
    MostFrequent<uint64_t> top(limit_);
    tallies.ForEach([&](uint64_t code, uint64_t count) {
      is_one_segment_ ? top.Offer(code, count) : codes.push_back(code);
    });
    for (const auto& entry : std::move(top).Take()) codes.push_back(entry.value);
    if (!std::is_sorted(codes.begin(), codes.end())) std::sort(codes.begin(), codes.end());
    return codes;
  }

  uint64_t limit_;
  bool is_one_segment_;
};

}  // namespace

std::unique_ptr<Aggregation> NewFacet(std::string field, uint64_t limit, bool is_one_segment) {
  return std::make_unique<Facet>(std::move(field), limit, is_one_segment);
}

}  // namespace packseek
