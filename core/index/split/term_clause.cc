#include "index/split/term_clause.h"

#include <algorithm>
#include <array>
#include <utility>

#include "index/split/scan_clauses.h"

namespace packseek {
namespace {

using tantivy::TermDictionary;
using tantivy::TermRun;

// Answers in whichever way reads least: from counts alone if the field is sorted, from the
// postings of the terms that pass or of those that fail, or from the column.
class TermClause : public Clause {
 public:
  TermClause(SegmentField& field, const Leaf* leaf, KeyFilter filter)
      : field_(field),
        leaf_(leaf),
        file_(field.file()),
        notes_(field.notes().value_or(FieldNotes())),
        filter_(std::move(filter)) {}

  Task<Estimate> Prepare(Goal goal) override {
    TermDictionary* dictionary = co_await field_.Dictionary();
    dictionary_ = dictionary;
    const bool needs_postings = goal != Goal::kCount && !notes_.sorted;
    const bool dictionary_is_here = DictionaryCost() == 0;
    if (needs_postings && !dictionary_is_here) co_await GuessPostings();

    const Estimate estimate = co_await FindRuns();
    if (!needs_postings) co_return estimate;
    if (ListCost() > kWorthAColumn) co_await ConsiderAlternatives(estimate.rows);
    // Other clauses may still be waiting for their dictionaries.
    if (goal == Goal::kAllRows && dictionary_is_here && ListCost() <= kRoundTripBytes) {
      for (const TermRun& run : runs_) co_await file_.Prefetch(PostingsOf(run));
    }
    co_return estimate;
  }

  uint64_t Cost(const RowSet& within) override {
    return notes_.sorted || listed_ ? 0 : std::min(ListCost(), ColumnCost(within));
  }

  Task<RowSet> Match(const RowSet& within) override {
    RowSet rows;
    if (notes_.sorted) {
      method_ = "their place in the sorted rows";
      for (const TermRun& run : runs_) rows.AddSpan(run.begin.docs, run.end.docs);
      co_return rows& within;
    }
    if (const uint64_t cost = listed_ ? 0 : ListCost(); cost > 0 && ColumnCost(within) < cost) {
      method_ = "the column";
      RowSet checked = co_await FilterByColumn(file_, *column_, within, column_codes_);
      co_return checked;
    }
    method_ = runs_are_failures_ ? "the postings of all others" : "their postings";
    if (!listed_) co_await ReadLists();
    const RowSet& listed = listed_ ? *listed_ : rows;
    co_return runs_are_failures_ ? within - listed : listed& within;
  }

  void Explain(Explanation out) const override {
    out.Add(Quoted(leaf_ != nullptr ? leaf_->name : field_.options().name), ": ", found_.count,
            found_.count == 1 ? " term" : " terms", found_.knows_docs ? " with " : " with about ",
            found_.docs, " postings, by ", method_);
  }

 private:
  static constexpr uint64_t kWorthAColumn = 16 << 10;
  static constexpr uint64_t kWorthAGuess = kRoundTripBytes / 2;

  static bool IsOneTerm(const TermRun& run) {
    return run.knows_docs && run.end.ordinal == run.begin.ordinal + 1;
  }
  Range PostingsOf(const TermRun& run) const { return field_.Postings(run.postings()); }

  uint64_t DictionaryCost() const {
    uint64_t cost = 0;
    for (const KeyRange& range : filter_.ranges()) cost += file_.Cost(dictionary_->BytesOf(range));
    return cost;
  }

  uint64_t ListCost() const {
    uint64_t cost = 0;
    for (const TermRun& run : runs_) {
      cost += file_.Cost(PostingsOf(run));
      if (!IsOneTerm(run) && !filter_.tests_each_key())
        cost += file_.Cost(dictionary_->BytesOf(run));
    }
    return cost;
  }

  uint64_t ColumnCost(const RowSet& within) const {
    return column_ == nullptr ? UINT64_MAX : column_->Cost(file_, within);
  }

  // Fetching the postings of whole dictionary blocks along with them saves a round trip.
  Task<> GuessPostings() {
    std::vector<Range> guesses;
    uint64_t cost = 0;
    for (const KeyRange& range : filter_.ranges()) {
      const std::optional<Range> postings = dictionary_->PostingsAround(range);
      if (!postings) co_return;
      cost += guesses.emplace_back(dictionary_->BytesOf(range)).size();
      cost += guesses.emplace_back(field_.Postings(*postings)).size();
    }
    if (cost > kWorthAGuess) co_return;
    for (const Range guess : guesses) co_await file_.Prefetch(guess);
  }

  Task<Estimate> FindRuns() {
    tantivy::FoundTerms found = co_await dictionary_->Find(filter_);
    found_ = std::move(found);
    runs_ = found_.runs;
    co_return Estimate{found_.docs, found_.knows_docs && (found_.count <= 1 || HasOneTermPerRow())};
  }

  bool HasOneTermPerRow() const {
    return notes_.single_valued && field_.options().type != FieldType::kText;
  }

  Task<> ConsiderAlternatives(uint64_t matches) {
    if (leaf_ != nullptr && leaf_->has_column_of_terms()) {
      tantivy::Column* column = co_await leaf_->Column();
      column_ = column;
      column_codes_ = HasCodes(leaf_->type) ? filter_.Codes() : found_.Ordinals();
    }
    const uint32_t row_count = field_.row_count();
    if (HasOneTermPerRow() && notes_.present == row_count && matches > row_count / 2) {
      const KeyRange every_key;
      const TermRun all = co_await dictionary_->Locate(every_key);
      runs_ = Between(runs_, all);
      runs_are_failures_ = true;
    }
  }

  static std::vector<TermRun> Between(const std::vector<TermRun>& runs, const TermRun& all) {
    std::vector<TermRun> gaps = {all};
    for (const TermRun& run : runs) {
      gaps.back().end = run.begin;
      gaps.push_back({run.end, all.end});
    }
    std::erase_if(gaps, [](const TermRun& gap) { return gap.empty(); });
    return gaps;
  }

  Task<> ReadLists() {
    std::vector<Range> ranges;
    for (const TermRun& run : runs_) {
      ranges.push_back(PostingsOf(run));
      const Range blocks = dictionary_->BytesOf(run);
      if (!IsOneTerm(run) && file_.Cost(blocks) > 0) co_await file_.Prefetch(blocks);
    }
    const Extents postings = co_await file_.ReadAll(std::move(ranges));

    RowCollector rows(field_.row_count());
    Status status;
    const auto collect = [&](std::span<const tantivy::TermMark> marks) {
      const tantivy::PostingList lists = field_.List({marks.front(), marks.back()});
      status.Update(tantivy::CollectRows(lists, marks, postings.View(lists.bytes), rows));
    };
    for (const TermRun& run : runs_) {
      const TermDictionary::BlockVisitor collect_inside = [&](const tantivy::TermBlock& block) {
        collect(block.MarksOf(run));
      };
      if (IsOneTerm(run)) {
        collect(std::array{run.begin, run.end});
      } else {
        co_await dictionary_->ForEachBlock(run, collect_inside);
      }
    }
    co_await status;
    listed_ = rows.Finish();
  }

  SegmentField& field_;
  const Leaf* leaf_;
  File& file_;
  FieldNotes notes_;
  KeyFilter filter_;
  TermDictionary* dictionary_ = nullptr;
  tantivy::FoundTerms found_;
  std::vector<TermRun> runs_;  // Whose postings are read.
  bool runs_are_failures_ = false;
  std::optional<RowSet> listed_;
  std::string_view method_ = "the dictionary alone";
  tantivy::Column* column_ = nullptr;
  std::vector<CodeRange> column_codes_;
};

}  // namespace

ClausePtr MatchTerms(SegmentField& field, KeyFilter filter) {
  return std::make_unique<TermClause>(field, nullptr, std::move(filter));
}

ClausePtr MatchTerms(const Leaf& leaf, const KeyFilter& filter) {
  return std::make_unique<TermClause>(*leaf.terms, &leaf, filter.After(leaf.TermPrefix()));
}

}  // namespace packseek
