#pragma once

#include <cstdint>
#include <optional>

#include "base/lazy.h"
#include "format/head/container.h"
#include "format/quickwit/conventions.h"
#include "format/tantivy/postings.h"
#include "format/tantivy/segment.h"
#include "format/tantivy/term_dictionary.h"

namespace packseek {

// The terms of one field in one segment. Its dictionary is opened on first use, and kept.
class SegmentField {
 public:
  SegmentField(Container& split, const tantivy::Segment& segment, size_t segment_number,
               uint32_t id, const tantivy::FieldOptions& options, const Json& notes);

  uint32_t id() const { return id_; }
  File& file() const { return split_.file; }
  uint32_t row_count() const { return segment_.meta.row_count; }
  const tantivy::FieldOptions& options() const { return options_; }
  // Only our own splits have notes, and not on JSON.
  const std::optional<FieldNotes>& notes() const { return notes_; }
  bool has_no_terms() const { return Section(tantivy::kTerms).empty(); }

  Task<tantivy::TermDictionary*> Dictionary();
  Task<uint64_t> TokenTotal();

  // Where a run's bytes are in the file. A run that leaves its section cannot be read.
  Range Postings(Range in_section) const;
  Range Positions(const tantivy::TermRun& run) const;
  tantivy::PostingList List(const tantivy::TermRun& term) const;

  // A norm for each row, or for each posting of a term; empty where the split keeps none.
  Range RowNorms() const { return Section(tantivy::kNorms); }
  Range PostingNorms(const tantivy::TermRun& term) const;

 private:
  Range Section(tantivy::Component component) const { return segment_.sections[component][id_]; }

  Container& split_;
  const tantivy::Segment& segment_;
  size_t segment_number_;
  uint32_t id_;
  const tantivy::FieldOptions& options_;
  std::optional<FieldNotes> notes_;
  Lazy<tantivy::TermDictionary> dictionary_;
};

}  // namespace packseek
