#pragma once

#include <deque>
#include <map>

#include "exec/segment_reader.h"
#include "index/split/leaf.h"
#include "index/split/norm_reader.h"

namespace packseek {

// One segment of a split, as one search sees it.
class SplitReader : public SegmentReader {
 public:
  explicit SplitReader(SplitSegment& segment) : segment_(segment), split_(segment.split()) {}

  uint32_t row_count() const override { return segment_.row_count(); }
  ClausePtr LiveRows() override;
  bool has_whole_rows() const override { return true; }

  std::span<const Field> fields() const override { return split_.fields(); }
  std::vector<const Field*> Find(std::string_view name) override;

  StatusOr<ClausePtr> Present(std::string_view name) override;
  StatusOr<ClausePtr> Values(const Field& field, KeyFilter filter) override;
  StatusOr<std::unique_ptr<ValueReader>> Reader(const Field& field) override;

  std::vector<std::string> DefaultFields() const override;
  StatusOr<const Analyzer*> AnalyzerOf(const Field& field) override;
  const Field& ForRanges(const Field& field) override;

  StatusOr<ClausePtr> Tokens(const Field& field, KeyFilter filter) override;
  StatusOr<ClausePtr> Words(const Field& field, Phrase phrase, Ranking ranking) override;
  StatusOr<ClausePtr> RankedValue(const Field& field, KeyFilter filter, Ranking ranking) override;

  Task<> ExpectDocuments() override;
  Task<std::vector<std::string>> Documents(const RowSet& rows) override;

 private:
  SplitSegment& segment_;
  Split& split_;
  std::map<std::string, std::vector<Leaf>> leaves_;  // By the names that were looked up.
  std::deque<Leaf> range_leaves_;
  std::map<uint32_t, NormReader> norms_;  // By field id.
};

}  // namespace packseek
