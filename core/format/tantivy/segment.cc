#include "format/tantivy/segment.h"

#include <bit>
#include <utility>

#include "base/codec/coding.h"
#include "format/tantivy/segment_file.h"

namespace packseek::tantivy {
namespace {

Task<> OpenComponent(Container& split, size_t component, size_t field_count, Segment& segment) {
  const std::string name = FileName(segment.meta, component);
  const Range range = co_await split.Require(name);
  const Footer footer = co_await ReadFooter(split.file, range, name);
  if (component >= kColumns) {
    (component == kColumns ? segment.columns : segment.store) = footer.body;
    co_return;
  }

  std::vector<Range> sections = co_await ReadSections(split.file, footer.body, field_count, name);
  segment.sections[component] = std::move(sections);
}

}  // namespace

std::string FileName(const SegmentMeta& meta, size_t component) {
  constexpr std::array<std::string_view, kComponentCount> kExtensions = {
      "term", "idx", "pos", "fieldnorm", "fast", "store"};
  return Cat(meta.id, ".", kExtensions[component]);
}

std::string DeletesFileName(const SegmentMeta& meta) {
  return Cat(meta.id, ".", meta.delete_stamp, ".del");
}

Task<Meta> ReadMeta(Container& split) {
  const Range range = co_await split.Require(kMetaFile);
  const Bytes json = co_await split.file.Read(range);
  Meta meta = co_await ParseMeta(json.view());
  co_return meta;
}

Task<Segment> Segment::Open(Container& split, SegmentMeta meta, size_t field_count) {
  Segment segment;
  segment.meta = std::move(meta);
  std::vector<Task<>> components;
  for (size_t i = 0; i < kComponentCount; ++i) {
    components.push_back(OpenComponent(split, i, field_count, segment));
  }
  co_await All(components);
  co_return segment;
}

// The file is the number of rows, and then a bit for each that is set unless it is deleted.
Task<RowSet> Segment::ReadLiveRows(Container& split) const {
  const std::string name = DeletesFileName(meta);
  const Range range = co_await split.Require(name);
  const Bytes bytes = co_await split.file.Read(range);
  Decoder in(bytes.view());
  in.Require(in.U32() == meta.row_count);
  RowCollector deleted(meta.row_count);
  for (uint32_t first = 0; first < meta.row_count && in.ok(); first += 64) {
    for (uint64_t word = ~in.U64(); word != 0; word &= word - 1) {
      deleted.Add(first + std::countr_zero(word));
    }
  }
  const RowSet gone = deleted.Finish();
  if (!in.ok() || gone.size() != meta.deleted_count) co_await Damaged(name, " cannot be read");
  co_return RowSet::Span(0, meta.row_count) - gone;
}

}  // namespace packseek::tantivy
