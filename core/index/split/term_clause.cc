#include "index/split/term_clause.h"

#include <algorithm>
#include <array>
#include <utility>

#include "base/features.h"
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
        values_(std::move(filter)),
        filter_(values_.AsScanIfLong().After(leaf == nullptr ? "" : leaf->TermPrefix())) {}

  Task<Estimate> Prepare(Goal goal) override {
    TermDictionary* dictionary = co_await field_.Dictionary();
    dictionary_ = dictionary;
    const bool needs_postings = goal != Goal::kCount && !notes_.sorted;
    const bool dictionary_is_here = DictionaryCost() == 0;
    if (needs_postings && !dictionary_is_here) co_await GuessPostings();

    const Estimate estimate = co_await FindRuns(goal);
    if (!needs_postings) co_return estimate;
    if (ListCost() > kWorthAColumn) co_await ConsiderAlternatives(estimate.rows);
    // Other clauses may still be waiting for their dictionaries.
    if (goal == Goal::kAllRows && dictionary_is_here && ListCost() <= kRoundTripBytes) {
      for (const TermRun& run : runs_) co_await file_.Prefetch(PostingsOf(run));
    }
    co_return estimate;
  }

  uint64_t Cost(const RowSet& within) override {
    return notes_.sorted || is_listed_ ? 0 : std::min(ListCost(), ColumnCost(within));
  }

  Task<RowSet> Match(const RowSet& within) override {
    co_await Checkpoint();
    if (notes_.sorted) {
      method_ = "their place in the sorted rows";
      RowSet rows;
      const MarksVisitor add = [&](std::span<const tantivy::TermMark> marks) {
        rows.AddSpan(marks.front().docs, marks.back().docs);
      };
      co_await ForEachStretch(add, /*needs_each_term=*/false);
      co_return rows& within;
    }
    if (const uint64_t cost = is_listed_ ? 0 : ListCost(); cost > 0 && ColumnCost(within) < cost) {
      method_ = "the column";
      const std::vector<CodeRange>& codes =
          HasCodes(leaf_->type) ? values_.Codes() : found_.ordinals;
      RowSet checked = co_await FilterByColumn(file_, *column_, within, codes);
      co_return checked;
    }
    method_ = runs_are_failures_ ? "the postings of all others" : "their postings";
    if (!is_listed_) co_await ReadLists();
    co_return runs_are_failures_ ? within - listed_ : listed_& within;
  }

  void Explain(Explanation out) const override {
    out.Add(Quoted(leaf_ != nullptr ? leaf_->name : field_.options().name), ": ", found_.count,
            found_.count == 1 ? " term" : " terms", found_.knows_docs ? " with " : " with about ",
            found_.docs, " postings, by ", method_);
  }

 private:
  using MarksVisitor = std::function<void(std::span<const tantivy::TermMark>)>;

  static constexpr uint64_t kWorthAColumn = 16 << 10;
  static constexpr uint64_t kWorthAGuess = kRoundTripBytes / 2;

  static bool IsOneTerm(const TermRun& run) {
    return run.knows_docs && run.end.ordinal == run.begin.ordinal + 1;
  }
  Range PostingsOf(const TermRun& run) const { return field_.Postings(run.postings()); }

  bool has_gaps() const { return kFeatures.long_lists && has_gaps_; }

  uint64_t DictionaryCost() const {
    uint64_t cost = 0;
    for (size_t i = 0; i < filter_.ranges().size(); ++i)
      cost += file_.Cost(dictionary_->BytesOf(filter_.ranges()[i]));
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
    for (size_t i = 0; i < filter_.ranges().size(); ++i) {
      const KeyRange range = filter_.ranges()[i];
      const std::optional<Range> postings = dictionary_->PostingsAround(range);
      if (!postings) co_return;
      cost += guesses.emplace_back(dictionary_->BytesOf(range)).size();
      cost += guesses.emplace_back(field_.Postings(*postings)).size();
    }
    if (cost > kWorthAGuess) co_return;
    for (const Range guess : guesses) co_await file_.Prefetch(guess);
  }

  Task<Estimate> FindRuns(Goal goal) {
    tantivy::FoundTerms found = co_await dictionary_->Find(filter_);
    found_ = std::move(found);
    has_gaps_ = found_.has_gaps();
    runs_ = std::move(found_.runs);
    // The rows that it lists take two bytes each, or a bit for each row of the segment.
    Reservation held = co_await Reserve(
        runs_.size() * sizeof(TermRun) + found_.ordinals.size() * sizeof(CodeRange) +
        (goal == Goal::kCount ? 0 : std::min<uint64_t>(2 * found_.docs, field_.row_count() / 8)));
    held_ = std::move(held);
    co_return Estimate{found_.docs, found_.knows_docs && (found_.count <= 1 || HasOneTermPerRow())};
  }

  bool HasOneTermPerRow() const {
    return notes_.single_valued && field_.options().type != FieldType::kText;
  }

  Task<> ConsiderAlternatives(uint64_t matches) {
    if (leaf_ != nullptr && leaf_->has_column_of_terms()) {
      tantivy::Column* column = co_await leaf_->Column();
      column_ = column;
    }
    const uint32_t row_count = field_.row_count();
    if (HasOneTermPerRow() && notes_.present == row_count && matches > row_count / 2 &&
        !has_gaps_) {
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

  // Visits the terms of the runs that are not in gaps, some neighbours at a time. Unless
  // `needs_each_term`, it may leave out the marks inside a stretch.
  Task<> ForEachStretch(const MarksVisitor& visit, bool needs_each_term) {
    const std::vector<CodeRange>& ordinals = found_.ordinals;
    for (const TermRun& run : runs_) {
      const TermDictionary::BlockVisitor visit_inside = [&](const tantivy::TermBlock& block) {
        const std::span<const tantivy::TermMark> marks = block.MarksOf(run);
        if (!has_gaps()) return visit(marks);
        const auto is_before = [&](CodeRange terms) { return terms.last < marks.front().ordinal; };
        for (auto terms = std::partition_point(ordinals.begin(), ordinals.end(), is_before);
             terms != ordinals.end() && terms->first < marks.back().ordinal; ++terms) {
          visit(block.MarksOf({{terms->first}, {terms->last + 1}}));
        }
      };
      if (IsOneTerm(run) || (!needs_each_term && !has_gaps())) {
        visit(std::array{run.begin, run.end});
      } else {
        co_await dictionary_->ForEachBlock(run, visit_inside, !filter_.scans_long_list());
      }
      if ((&run - runs_.data()) % 64 == 63) co_await Checkpoint();
    }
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
    const MarksVisitor collect = [&](std::span<const tantivy::TermMark> marks) {
      const tantivy::PostingList lists = field_.List({marks.front(), marks.back()});
      status.Update(tantivy::CollectRows(lists, marks, postings.View(lists.bytes), rows));
    };
    co_await ForEachStretch(collect, /*needs_each_term=*/true);
    co_await status;
    listed_ = rows.Finish();
    is_listed_ = true;
  }

  SegmentField& field_;
  const Leaf* leaf_;
  File& file_;
  FieldNotes notes_;
  KeyFilter values_;
  KeyFilter filter_;  // Of terms.
  TermDictionary* dictionary_ = nullptr;
  tantivy::FoundTerms found_;
  std::vector<TermRun> runs_;  // Whose postings are read.
  bool has_gaps_ = false;
  bool runs_are_failures_ = false;
  bool is_listed_ = false;
  RowSet listed_;
  std::string_view method_ = "the dictionary alone";
  tantivy::Column* column_ = nullptr;
  Reservation held_;
};

}  // namespace

ClausePtr MatchTerms(SegmentField& field, KeyFilter filter) {
  return std::make_unique<TermClause>(field, nullptr, std::move(filter));
}

ClausePtr MatchTerms(const Leaf& leaf, const KeyFilter& filter) {
  return std::make_unique<TermClause>(*leaf.terms, &leaf, filter);
}

}  // namespace packseek
