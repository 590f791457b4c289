#pragma once

#include <memory>

#include "exec/segment_reader.h"
#include "index/split/split.h"
#include "query/query.h"

namespace packseek {

// The packs that a split has for some of its fields. Each is opened on first use, and kept.
class InnerPacks {
 public:
  virtual ~InnerPacks() = default;

  // `segment`, with the packs that can help with `filter`.
  virtual Task<std::unique_ptr<SegmentReader>> ReaderFor(SplitSegment& segment,
                                                         const Query& filter) = 0;
  virtual Task<> Verify() = 0;
};

// `split` must outlive the result.
StatusOr<std::unique_ptr<InnerPacks>> OpenInnerPacks(const Container& split);

}  // namespace packseek
