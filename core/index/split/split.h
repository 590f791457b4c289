#pragma once

#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/lazy.h"
#include "format/head/container.h"
#include "format/quickwit/key_paths.h"
#include "format/tantivy/column.h"
#include "format/tantivy/segment.h"
#include "format/tantivy/store.h"
#include "index/split/segment_field.h"
#include "text/analyzer.h"

namespace packseek {

class Split;

// One segment of an open split. Its parts are opened on first use, and kept. Any threads may share
// it.
class SplitSegment {
 public:
  SplitSegment(Split& split, Container& container, tantivy::Segment parts, size_t number);
  SplitSegment(const SplitSegment&) = delete;
  SplitSegment& operator=(const SplitSegment&) = delete;

  Split& split() const { return split_; }
  File& file() const { return container_.file; }
  const tantivy::Segment& parts() const { return parts_; }
  uint32_t row_count() const { return parts_.meta.row_count; }
  SegmentField& field(uint32_t id) { return fields_[id]; }

  // Null if there is none.
  Task<tantivy::Column*> Column(std::string key);
  Task<tantivy::Store*> Store();
  Task<const RowSet*> LiveRows();
  bool has_deletes() const { return live_rows_.get() != nullptr || parts_.meta.deleted_count > 0; }
  // Only for a segment that has no deletes of its own, and before it is shared.
  void Delete(const RowSet& rows) { live_rows_.Emplace(RowSet::Span(0, row_count()) - rows); }

 private:
  Split& split_;
  Container& container_;
  tantivy::Segment parts_;
  std::deque<SegmentField> fields_;
  LazyMap<tantivy::Column> columns_;
  Lazy<tantivy::Store> store_;
  Lazy<RowSet> live_rows_;
};

// An open split: its schema and its segments, which last from one search to the next. Any threads
// may share it.
class Split {
 public:
  // `container` must outlive the result. Without `settings`, the head's are taken.
  static Task<std::unique_ptr<Split>> Open(Container& container, const SplitSettings* settings);

  const tantivy::Meta& meta() const { return meta_; }
  const SplitSettings& settings() const { return settings_; }
  std::deque<SplitSegment>& segments() { return segments_; }
  uint32_t live_row_count() const;

  // The fields that queries can name, which leaves out Quickwit's and our own.
  std::span<const Field> fields() const { return visible_; }
  std::optional<uint32_t> IdOf(std::string_view name) const;

  // Whether its schema is one that Quickwit makes, and whether Quickwit itself indexed it.
  bool has_quickwit_schema() const { return IdOf(kPresenceField) == kPresenceFieldId; }
  bool is_by_quickwit() const { return has_quickwit_schema() && !is_ours_; }

  // As in Field. Only a split whose types we inferred can tell.
  Field::Arity ArityOf(uint32_t id) const;
  Spellings SpellingsOf(uint32_t id) const { return id < spellings_.size() ? spellings_[id] : 0; }
  bool IsMixed(uint32_t id) const;
  const KeyPaths& key_paths() const { return key_paths_; }

  StatusOr<const Analyzer*> AnalyzerNamed(const std::string& name, bool composes = false);

  // As in Tantivy, these count all segments, and deleted rows too.
  Task<uint64_t> CountTokens(uint32_t field);
  Task<uint64_t> CountRowsWith(uint32_t field, std::string_view term);

 private:
  tantivy::Meta meta_;
  SplitSettings settings_;
  bool is_ours_ = false;
  std::vector<uint32_t> spellings_;  // By id, or empty.
  std::string forms_;                // By id: the digit of its arity, or "m" if it is mixed.
  KeyPaths key_paths_;
  std::deque<SplitSegment> segments_;
  std::vector<Field> visible_;
  LazyMap<Analyzer> analyzers_;  // By name, after a digit for `composes`.
};

}  // namespace packseek
