#include "index/split/leaf_reader.h"

#include <algorithm>
#include <map>
#include <utility>

#include "index/split/facet_field.h"
#include "index/split/term_clause.h"
#include "io/read_cost.h"
#include "types/ip.h"
#include "types/key.h"

namespace packseek {
namespace {

// Takes the shortcuts that the terms allow.
class LeafReader : public ValueReader {
 public:
  explicit LeafReader(const Leaf& leaf) : ValueReader(leaf.type), leaf_(leaf) {}

  // The outermost terms have the outermost values, if enough of their rows are among `rows`.
  Task<RowSet> Narrow(const RowSet& rows, uint64_t wanted, bool highest) override {
    constexpr uint64_t kMargin = 4;
    if (!SortsAsItsTerms()) co_return rows;
    const uint64_t plain_cost = co_await Cost(rows);
    if (plain_cost <= kRoundTripBytes) co_return rows;

    const uint64_t row_count = leaf_.segment->row_count();
    const uint64_t docs =
        rows.size() == row_count ? wanted : kMargin * wanted * (row_count / rows.size());
    tantivy::TermDictionary* dictionary = co_await leaf_.terms->Dictionary();
    const KeyRange outermost = co_await dictionary->Outermost(docs, highest);
    const ClausePtr clause = MatchTerms(*leaf_.terms, KeyFilter({outermost}));
    co_await clause->Prepare(Goal::kAllRows);
    if (clause->Cost(rows) + kRoundTripBytes > plain_cost) co_return rows;
    RowSet narrowed = co_await clause->Match(rows);
    if (narrowed.size() < wanted) co_return rows;
    co_return narrowed;
  }

  Task<bool> TryCounting(const RowSet& rows, const CountVisitor& visit) override {
    constexpr uint64_t kMostTerms = 20'000;
    const bool terms_are_values = SortsAsItsTerms() && type() != FieldType::kDate;
    if (!terms_are_values || rows.size() < leaf_.segment->row_count()) co_return false;
    tantivy::TermDictionary* dictionary = co_await leaf_.terms->Dictionary();
    if (dictionary->term_count() > kMostTerms) co_return false;
    const tantivy::TermDictionary::Visitor count = [&](std::string_view key,
                                                       const tantivy::TermRun& term) {
      if (IsWellFormed(key)) visit(key, term.docs());
    };
    const KeyRange every_key;
    co_await dictionary->ForEach(every_key, count);
    co_return true;
  }

 protected:
  // About how many bytes ForEach would fetch.
  virtual Task<uint64_t> Cost(const RowSet& rows) = 0;

  bool IsWellFormed(std::string_view key) const {
    const size_t size = Trait<&TypeTraits::key_size>(type());
    return size == 0 || key.size() == size;
  }

  const Leaf& leaf_;

 private:
  bool SortsAsItsTerms() const {
    return leaf_.is_indexed && !leaf_.is_variant && type() != FieldType::kText &&
           leaf_.options().normalizer == "raw";
  }
};

class ColumnReader : public LeafReader {
 public:
  using LeafReader::LeafReader;

  Task<> ForEach(const RowSet& rows, const Visitor& visit) override {
    tantivy::Column* column = co_await leaf_.Column();
    if (column != nullptr) co_await column->ForEach(leaf_.segment->file(), rows, visit);
  }

  Task<std::vector<std::string>> Keys(std::span<const uint64_t> codes) override {
    if (SharesKeysWithTerms()) {
      tantivy::TermDictionary* dictionary = co_await leaf_.terms->Dictionary();
      std::vector<std::string> keys = co_await dictionary->Keys(codes);
      co_return keys;
    }
    tantivy::Column* column = co_await leaf_.Column();
    if (column == nullptr) co_return std::vector<std::string>();
    std::vector<std::string> keys = co_await column->KeysOf(leaf_.segment->file(), codes);
    co_return keys;
  }

  Task<> ForEachKey(std::span<const uint64_t> codes, const KeyVisitor& visit) override {
    if (!SharesKeysWithTerms()) {
      co_await ValueReader::ForEachKey(codes, visit);
      co_return;
    }
    tantivy::TermDictionary* dictionary = co_await leaf_.terms->Dictionary();
    co_await dictionary->ForEachKey(codes, visit);
  }

 private:
  // Then keys come from the terms, since the head has their index but not that of the column.
  bool SharesKeysWithTerms() const { return IsString(type()) && leaf_.has_column_of_terms(); }

  Task<uint64_t> Cost(const RowSet& rows) override {
    const tantivy::Column* column = co_await leaf_.Column();
    co_return column == nullptr ? 0 : column->Cost(leaf_.segment->file(), rows);
  }
};

class DocumentReader : public LeafReader {
 public:
  using LeafReader::LeafReader;

  // A string's code is its rank among those that this call met.
  Task<> ForEach(const RowSet& rows, const Visitor& visit) override {
    std::map<std::string, uint64_t> ranks;
    std::vector<uint32_t> value_rows;
    std::vector<const uint64_t*> value_ranks;
    const Leaf::KeyVisitor add = [&](uint32_t row, std::string_view key) {
      if (!IsWellFormed(key)) return;
      value_rows.push_back(row);
      value_ranks.push_back(&ranks[std::string(key)]);
    };
    co_await leaf_.ForEachStored(rows, add);

    keys_.clear();
    for (auto& entry : ranks) {
      entry.second = HasCodes(type()) ? CodeOfKey(entry.first) : keys_.size();
      keys_.push_back(entry.first);
    }
    std::vector<uint64_t> codes;
    codes.reserve(value_ranks.size());
    for (const uint64_t* rank : value_ranks) codes.push_back(*rank);
    visit(value_rows, codes);
  }

  Task<std::vector<std::string>> Keys(std::span<const uint64_t> codes) override {
    std::vector<std::string> keys;
    keys.reserve(codes.size());
    for (const uint64_t code : codes)
      keys.push_back(HasCodes(type()) ? KeyOfCode(code) : keys_[code]);
    co_return keys;
  }

 private:
  Task<uint64_t> Cost(const RowSet& rows) override {
    const SplitSegment& segment = *leaf_.segment;
    co_return ScatteredCost(segment.file(), segment.parts().store, segment.row_count(), rows);
  }

  std::vector<std::string> keys_;
};

}  // namespace

StatusOr<std::unique_ptr<ValueReader>> NewLeafReader(const Leaf& leaf) {
  const tantivy::FieldOptions& options = leaf.options();
  if (options.is_facet()) return NewFacetReader(leaf);
  if (options.has_column) return std::make_unique<ColumnReader>(leaf);
  if (options.stored) return std::make_unique<DocumentReader>(leaf);
  return BadRequest("field ", Quoted(leaf.name),
                    " is neither fast nor stored, so its values are unknown");
}

}  // namespace packseek
