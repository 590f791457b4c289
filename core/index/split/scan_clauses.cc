#include "index/split/scan_clauses.h"

#include <algorithm>
#include <utility>

#include "format/tantivy/column_directory.h"
#include "format/tantivy/json_paths.h"
#include "format/tantivy/stored_value.h"
#include "io/read_cost.h"

namespace packseek {
namespace {

class ColumnClause : public Clause {
 public:
  ColumnClause(const Leaf& leaf, KeyFilter filter)
      : leaf_(leaf), file_(leaf.segment->file()), filter_(std::move(filter)) {}

  Task<Estimate> Prepare(Goal /*goal*/) override {
    tantivy::Column* column = co_await leaf_.Column();
    if (column == nullptr) co_return Estimate{0, true};
    if (column->block_table().size() <= kRoundTripBytes)
      co_await file_.Prefetch(column->block_table());
    if (!HasCodes(leaf_.type)) {
      std::vector<CodeRange> found = co_await column->CodesOf(file_, filter_);
      codes_ = std::move(found);
      Reservation held = co_await Reserve(codes_.size() * sizeof(CodeRange));
      held_ = std::move(held);
    }
    if (codes().empty()) co_return Estimate{0, true};
    column_ = column;
    co_return Estimate{leaf_.segment->row_count(), false};
  }

  uint64_t Cost(const RowSet& within) override {
    return column_ == nullptr ? 0 : column_->Cost(file_, within);
  }

  Task<RowSet> Match(const RowSet& within) override {
    if (column_ == nullptr) co_return RowSet();
    RowSet rows = co_await FilterByColumn(file_, *column_, within, codes());
    co_return rows;
  }

  void Explain(Explanation out) const override {
    out.Add(Quoted(leaf_.name), ": by its column of type ", Name(leaf_.type));
  }

 private:
  const std::vector<CodeRange>& codes() const {
    return HasCodes(leaf_.type) ? filter_.Codes() : codes_;
  }

  const Leaf& leaf_;
  File& file_;
  KeyFilter filter_;
  tantivy::Column* column_ = nullptr;  // Null if no row can match.
  std::vector<CodeRange> codes_;
  Reservation held_;
};

class FilledClause : public Clause {
 public:
  FilledClause(SplitSegment& segment, std::string name)
      : segment_(segment), name_(std::move(name)) {}

  Task<Estimate> Prepare(Goal /*goal*/) override {
    // After the name comes a NUL and a type, or a separator and a further path.
    const KeyRange keys = {name_, name_ + static_cast<char>(tantivy::kPathSeparator + 1)};
    const auto listed =
        co_await tantivy::ListColumns(segment_.file(), segment_.parts().columns, keys);
    std::vector<Task<tantivy::Column*>> opening;
    opening.reserve(listed.size());
    for (const tantivy::ListedColumn& column : listed)
      opening.push_back(segment_.Column(column.key));
    std::vector<tantivy::Column*> columns = co_await All(opening);
    std::erase(columns, nullptr);
    columns_ = std::move(columns);
    is_full_ = std::any_of(columns_.begin(), columns_.end(),
                           [](const tantivy::Column* c) { return c->has_one_value_per_row(); });
    co_return Estimate{columns_.empty() ? 0 : segment_.row_count(), columns_.empty() || is_full_};
  }

  uint64_t Cost(const RowSet& within) override {
    uint64_t cost = 0;
    for (const tantivy::Column* column : columns_)
      cost += column->IndexCost(segment_.file(), within);
    return is_full_ ? 0 : cost;
  }

  Task<RowSet> Match(const RowSet& within) override {
    if (is_full_) co_return within;
    std::vector<Task<RowSet>> reads;
    for (tantivy::Column* column : columns_)
      reads.push_back(column->Filled(segment_.file(), within));
    const std::vector<RowSet> filled = co_await All(reads);
    RowSet any;
    for (const RowSet& rows : filled) any |= rows;
    co_return any;
  }

  void Explain(Explanation out) const override {
    out.Add(Quoted(name_), ": present in any of ", columns_.size(), " columns");
  }

 private:
  SplitSegment& segment_;
  std::string name_;
  std::vector<tantivy::Column*> columns_;
  bool is_full_ = false;
};

class DocumentClause : public Clause {
 public:
  using Scan = std::function<Task<>(const RowSet& within, RowCollector& passing)>;

  DocumentClause(SplitSegment& segment, std::string name, Scan scan)
      : segment_(segment), name_(std::move(name)), scan_(std::move(scan)) {}

  Task<Estimate> Prepare(Goal /*goal*/) override {
    co_await segment_.Store();
    co_return Estimate{segment_.row_count(), false};
  }

  uint64_t Cost(const RowSet& within) override {
    return ScatteredCost(segment_.file(), segment_.parts().store, segment_.row_count(), within);
  }

  Task<RowSet> Match(const RowSet& within) override {
    RowCollector rows(segment_.row_count());
    scanned_ += within.size();
    co_await scan_(within, rows);
    co_return rows.Finish();
  }

  void Explain(Explanation out) const override {
    out.Add(Quoted(name_), ": by reading ", scanned_, " documents");
  }

 private:
  SplitSegment& segment_;
  std::string name_;
  Scan scan_;
  uint64_t scanned_ = 0;
};

Task<> FindPassing(const Leaf& leaf, const KeyFilter& filter, const RowSet& within,
                   RowCollector& passing) {
  const Leaf::KeyVisitor check = [&](uint32_t row, std::string_view key) {
    if (filter.Matches(key)) passing.Add(row);
  };
  co_await leaf.ForEachStored(within, check);
}

Task<> FindPresent(SplitSegment& segment, const FieldPath& place, const RowSet& within,
                   RowCollector& passing) {
  const bool expands_dots = segment.field(place.field).options().expands_dots;
  const std::string inside = place.path.empty() ? "" : place.path + tantivy::kPathSeparator;
  tantivy::Store* store = co_await segment.Store();
  const tantivy::Store::Visitor check = [&](uint32_t row, std::string_view document) -> Status {
    ASSIGN_OR_RETURN(const auto values, tantivy::ParseDocument(document, store->version()));
    for (const tantivy::StoredValue& value : values) {
      std::string json;
      if (value.field == place.field) value.AppendJson(json);
      tantivy::ForEachLeaf(json, expands_dots, [&](std::string_view path, const Value& /*value*/) {
        if (path == place.path || path.starts_with(inside)) passing.Add(row);
      });
    }
    return OkStatus();
  };
  co_await store->ForEach(within, check);
}

class LiveClause : public Clause {
 public:
  explicit LiveClause(SplitSegment& segment) : segment_(segment) {}

  Task<Estimate> Prepare(Goal /*goal*/) override {
    const RowSet* rows = co_await segment_.LiveRows();
    rows_ = rows;
    co_return Estimate{rows->size(), true};
  }
  uint64_t Cost(const RowSet& /*within*/) override { return 0; }
  Task<RowSet> Match(const RowSet& within) override { co_return within&* rows_; }
  void Explain(Explanation out) const override { out.Add("not deleted"); }

 private:
  SplitSegment& segment_;
  const RowSet* rows_ = nullptr;
};

}  // namespace

Task<RowSet> FilterByColumn(File& file, tantivy::Column& column, const RowSet& within,
                            const std::vector<CodeRange>& codes) {
  RowCollector rows(within.back() + 1);
  const tantivy::Column::Visitor check = [&](std::span<const uint32_t> value_rows,
                                             std::span<const uint64_t> values) {
    for (size_t i = 0; i < values.size(); ++i) {
      if (Contains(codes, values[i])) rows.Add(value_rows[i]);
    }
  };
  co_await column.ForEach(file, within, check);
  co_return rows.Finish();
}

ClausePtr ScanColumn(const Leaf& leaf, KeyFilter filter) {
  return std::make_unique<ColumnClause>(leaf, std::move(filter));
}

ClausePtr ScanDocuments(const Leaf& leaf, KeyFilter filter) {
  const auto scan = [&leaf, filter = std::move(filter)](const RowSet& within,
                                                        RowCollector& passing) {
    return FindPassing(leaf, filter, within, passing);
  };
  return std::make_unique<DocumentClause>(*leaf.segment, leaf.name, scan);
}

ClausePtr AnyInColumns(SplitSegment& segment, const FieldPath& place) {
  const std::string& field = segment.field(place.field).options().name;
  return std::make_unique<FilledClause>(segment, tantivy::JsonColumnName(field, place.path));
}

ClausePtr AnyInDocuments(SplitSegment& segment, const FieldPath& place) {
  const auto scan = [&segment, place](const RowSet& within, RowCollector& passing) {
    return FindPresent(segment, place, within, passing);
  };
  return std::make_unique<DocumentClause>(segment, segment.field(place.field).options().name, scan);
}

ClausePtr NotDeleted(SplitSegment& segment) { return std::make_unique<LiveClause>(segment); }

}  // namespace packseek
