#include "index/pack/inverted.h"

#include <algorithm>
#include <utility>

#include "exec/match/boolean.h"
#include "format/tantivy/column_directory.h"
#include "index/split/term_clause.h"
#include "types/key.h"

namespace packseek {
namespace {

class RenumberedClause : public Clause {
 public:
  RenumberedClause(ClausePtr clause, std::span<const uint32_t> ids)
      : clause_(std::move(clause)), ids_(ids), own_rows_(RowSet::Span(0, ids.size())) {}

  Task<Estimate> Prepare(Goal goal) override { return clause_->Prepare(goal); }
  uint64_t Cost(const RowSet& /*within*/) override { return clause_->Cost(own_rows_); }
  Task<RowSet> Match(const RowSet& within) override {
    const RowSet matched = co_await clause_->Match(own_rows_);
    RowCollector rows(within.back() + 1);
    for (const uint32_t row : matched.ToVector()) rows.Add(ids_[row]);
    co_return rows.Finish() & within;
  }
  void Explain(Explanation out) const override { clause_->Explain(out); }

 private:
  ClausePtr clause_;
  std::span<const uint32_t> ids_;
  RowSet own_rows_;
};

// A date's term is in microseconds.
KeyFilter InMicroseconds(const KeyFilter& filter) {
  std::vector<CodeRange> micros;
  for (const CodeRange codes : filter.Codes()) {
    const auto first =
        static_cast<int64_t>(-FloorDivide(-WideInt{IntFromCode(codes.first)}, kNanosPerMicro));
    const auto last = static_cast<int64_t>(FloorDivide(IntFromCode(codes.last), kNanosPerMicro));
    if (first <= last)
      micros.push_back({codes.first == 0 ? 0 : IntCode(first),
                        codes.last == UINT64_MAX ? UINT64_MAX : IntCode(last)});
  }
  return KeyFilter::ForCodes(micros);
}

}  // namespace

uint64_t RowCountOf(const tantivy::Meta& meta) {
  uint64_t rows = 0;
  for (const tantivy::SegmentMeta& segment : meta.segments)
    rows = meta.shares_row_numbers == true ? std::max<uint64_t>(rows, segment.row_count)
                                           : rows + segment.row_count;
  return rows;
}

Task<> InvertedIndex::Open() {
  std::unique_ptr<Split> split = co_await Split::Open(pack_, nullptr);
  split_ = std::move(split);
  const tantivy::Meta& meta = split_->meta();
  co_await LocateRowArrays(RowCountOf(meta));
  // We write the rows in order, so their ids need not be read.
  if (meta.shares_row_numbers == true || pack_.head) co_return;
  if (!split_->IdOf(kRowIdField)) {
    if (meta.segments.size() > 1) co_await Damaged("it has several segments, but no ids of rows");
    co_return;
  }
  row_ids_.resize(meta.segments.size());
  std::vector<Task<>> reads;
  for (size_t i = 0; i < row_ids_.size(); ++i) reads.push_back(ReadRowIds(i));
  co_await All(reads);
}

Task<> InvertedIndex::ReadRowIds(size_t segment) {
  SplitSegment& own = split_->segments()[segment];
  tantivy::Column* column = co_await own.Column(tantivy::ColumnKey(kRowIdField, FieldType::kInt));
  std::vector<uint32_t>& ids = row_ids_[segment];
  const tantivy::Column::Visitor add = [&](std::span<const uint32_t> /*rows*/,
                                           std::span<const uint64_t> codes) {
    for (const uint64_t code : codes)
      ids.push_back(std::clamp<int64_t>(IntFromCode(code), -1, INT32_MAX));
  };
  const RowSet all = RowSet::Span(0, own.row_count());
  if (column != nullptr && !all.empty()) co_await column->ForEach(file(), all, add);
  if (ids.size() != own.row_count() ||
      std::any_of(ids.begin(), ids.end(), [&](uint32_t id) { return id >= row_count; }))
    co_await Damaged("its column ", kRowIdField, " does not number its rows");
}

StatusOr<ClausePtr> InvertedIndex::InAnySegment(const SegmentClause& clause_of) {
  std::vector<ClausePtr> clauses;
  for (size_t i = 0; i < split_->segments().size(); ++i) {
    ASSIGN_OR_RETURN(ClausePtr clause, clause_of(i));
    if (!row_ids_.empty())
      clause = std::make_unique<RenumberedClause>(std::move(clause), row_ids_[i]);
    clauses.push_back(std::move(clause));
  }
  return AnyOf(std::move(clauses));
}

StatusOr<ClausePtr> InvertedIndex::Terms(const KeyFilter& filter) {
  return InAnySegment([&](size_t i) { return MatchTerms(split_->segments()[i].field(0), filter); });
}

StatusOr<ClausePtr> InvertedIndex::Values(KeyFilter filter) {
  return Terms(type_.field_type == FieldType::kDate ? InMicroseconds(filter) : filter);
}

Task<> InvertedIndex::ForEachKeyIn(size_t segment, const KeyVisitor& visit) {
  SegmentField& terms = split_->segments()[segment].field(0);
  tantivy::TermDictionary* dictionary = co_await terms.Dictionary();
  const KeyRange every_key;
  const tantivy::TermRun all = co_await dictionary->Locate(every_key);
  const Range range = terms.Postings(all.postings());
  const Bytes bytes = co_await file().Read(all.empty() ? Range() : range);
  const Extents postings(range.begin, bytes);
  Status status;
  const tantivy::TermDictionary::Visitor list = [&](std::string_view term,
                                                    const tantivy::TermRun& run) {
    std::string key(term);
    if (type_.field_type == FieldType::kDate && key.size() == 8) {
      const int64_t micros = IntFromCode(CodeOfKey(key));
      key = KeyOfCode(type_.Code(reinterpret_cast<const char*>(&micros)));
    }
    RowCollector rows(terms.row_count());
    status.Update(
        tantivy::CollectRows(terms.List(run), postings.View(terms.List(run).bytes), rows));
    for (const uint32_t row : rows.Finish().ToVector())
      visit(key, row_ids_.empty() ? row : row_ids_[segment][row]);
  };
  co_await dictionary->ForEach(every_key, list);
  co_await status;
}

Task<> InvertedIndex::ForEachKey(const KeyVisitor& visit) {
  if (split_->segments().size() == 1) {
    co_await ForEachKeyIn(0, visit);
    co_return;
  }
  std::map<std::string, std::vector<uint32_t>, std::less<>> merged;
  const KeyVisitor add = [&](std::string_view key, uint32_t row) {
    merged[std::string(key)].push_back(row);
  };
  for (size_t i = 0; i < split_->segments().size(); ++i) co_await ForEachKeyIn(i, add);
  for (const auto& [key, rows] : merged) {
    for (const uint32_t row : rows) visit(key, row);
  }
}

}  // namespace packseek
