#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "base/codec/row_set.h"
#include "format/head/container.h"
#include "format/tantivy/meta.h"

namespace packseek::tantivy {

// A segment's files, in the order in which our splits hold them.
enum Component { kTerms, kPostings, kPositions, kNorms, kColumns, kStore, kComponentCount };

std::string FileName(const SegmentMeta& meta, size_t component);
std::string DeletesFileName(const SegmentMeta& meta);

Task<Meta> ReadMeta(Container& split);

// Where the parts of a segment lie. Opening it reads only what a hotcache holds.
struct Segment {
  // A field's postings begin with the number of its tokens.
  static constexpr size_t kTokenTotalSize = 8;

  static Task<Segment> Open(Container& split, SegmentMeta meta, size_t field_count);

  // The rows that are not deleted.
  Task<RowSet> ReadLiveRows(Container& split) const;

  SegmentMeta meta;
  std::array<std::vector<Range>, kColumns> sections;  // By component, then by field.
  Range columns;
  Range store;
};

}  // namespace packseek::tantivy
