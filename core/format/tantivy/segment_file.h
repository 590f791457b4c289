// What all files of a segment share: a footer and, in most, a directory of sections by field.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "format/tantivy/layout.h"
#include "io/file.h"
#include "io/spill/rope.h"

namespace packseek::tantivy {

struct Footer {
  Range body;
  uint32_t crc = 0;  // zlib's, of the body.
};

Task<Footer> ReadFooter(File& file, Range range, std::string name);

// The section of each of `field_count` fields in `body`; empty where a field has none.
Task<std::vector<Range>> ReadSections(File& file, Range body, size_t field_count, std::string name);

// A file being written, and the parts of it that Tantivy reads when it opens the index.
class SegmentFile {
 public:
  const Rope& bytes() const { return bytes_; }
  const std::vector<Range>& hot_ranges() const { return hot_ranges_; }
  // The directory and the footer, once they are written.
  Range trailer() const { return {content_size_, bytes_.size()}; }

  Range Append(std::string bytes) { return Append(Rope(std::move(bytes))); }
  Range Append(const Rope& bytes);
  Range AppendSection(uint32_t field, const Rope& bytes);
  // Ranges must be marked in order.
  void MarkHot(Range range);

  void FinishWithDirectory(Layout layout = Layout::kQuickwit08);
  void Finish(Layout layout = Layout::kQuickwit08);

 private:
  Rope bytes_;
  uint64_t content_size_ = 0;
  std::vector<std::pair<uint32_t, uint64_t>> section_starts_;
  std::vector<Range> hot_ranges_;
};

}  // namespace packseek::tantivy
