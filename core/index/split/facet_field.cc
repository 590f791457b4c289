#include "index/split/facet_field.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/features.h"
#include "format/tantivy/stored_value.h"
#include "index/split/scan_clauses.h"

namespace packseek {
namespace {

// The column's keys sort otherwise than their spellings do, so each is tested.
class FacetMatcher final : public Matcher {
 public:
  explicit FacetMatcher(KeyFilter spellings) : spellings_(std::move(spellings)) {}

  bool Matches(std::string_view key) override {
    return spellings_.Matches(tantivy::SpellFacet(key));
  }
  bool MayMatchBetween(std::string_view /*low*/,
                       std::optional<std::string_view> /*high*/) override {
    return true;
  }
  std::string Prefix() override { return ""; }

 private:
  KeyFilter spellings_;
};

// A path's code is the rank of its spelling.
class FacetReader final : public ValueReader {
 public:
  explicit FacetReader(const Leaf& leaf) : ValueReader(leaf.type), leaf_(leaf) {}

  Task<> ForEach(const RowSet& rows, const Visitor& visit) override {
    tantivy::Column* column = co_await leaf_.Column();
    if (column == nullptr) co_return;
    if (ranks_.empty()) co_await RankPaths(*column);
    bool is_damaged = false;
    const Visitor rank = [&](std::span<const uint32_t> value_rows,
                             std::span<const uint64_t> codes) {
      std::vector<uint64_t> ranks;
      for (const uint64_t code : codes) {
        if (code < ranks_.size()) ranks.push_back(ranks_[code]);
      }
      is_damaged |= ranks.size() < codes.size();
      if (!is_damaged) visit(value_rows, ranks);
    };
    co_await column->ForEach(leaf_.segment->file(), rows, rank);
    if (is_damaged) co_await Damaged("the column of ", Quoted(leaf_.name), " names no path");
  }

  Task<std::vector<std::string>> Keys(std::span<const uint64_t> codes) override {
    std::vector<std::string> keys;
    keys.reserve(codes.size());
    for (const uint64_t code : codes) keys.push_back(sorted_paths_[code]);
    co_return keys;
  }

 private:
  Task<> RankPaths(tantivy::Column& column) {
    File& file = leaf_.segment->file();
    // Testing each key counts those that the dictionary really has, whatever its footer says.
    const KeyFilter each_key(std::make_shared<FacetMatcher>(KeyFilter::Everything()));
    const std::vector<CodeRange> all = co_await column.CodesOf(file, each_key);
    std::vector<uint64_t> codes(all.size() == 1 && all[0].first == 0 ? all[0].last + 1 : 0);
    std::iota(codes.begin(), codes.end(), 0);
    std::vector<std::string> paths = co_await column.KeysOf(file, codes);
    for (std::string& path : paths) path = tantivy::SpellFacet(path);

    sorted_paths_ = paths;
    std::sort(sorted_paths_.begin(), sorted_paths_.end());
    ranks_.clear();
    for (const std::string& path : paths) {
      ranks_.push_back(std::lower_bound(sorted_paths_.begin(), sorted_paths_.end(), path) -
                       sorted_paths_.begin());
    }
  }

  const Leaf& leaf_;
  std::vector<std::string> sorted_paths_;
  std::vector<uint64_t> ranks_;  // By the column's codes.
};

}  // namespace

StatusOr<ClausePtr> MatchFacets(const Leaf& leaf, KeyFilter filter) {
  if (!kFeatures.foreign_splits) return NeedsFullModule();
  return ScanColumn(leaf, KeyFilter(std::make_shared<FacetMatcher>(std::move(filter))));
}

StatusOr<std::unique_ptr<ValueReader>> NewFacetReader(const Leaf& leaf) {
  if (!kFeatures.foreign_splits) return NeedsFullModule();
  return std::make_unique<FacetReader>(leaf);
}

}  // namespace packseek
