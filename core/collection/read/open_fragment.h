#pragma once

#include <memory>
#include <string>

#include "collection/model/fragment.h"
#include "index/index_file.h"
#include "index/split/split.h"

namespace packseek {

// A fragment's split, without the rows of one of its delete logs. Tasks that read it must be
// `In(name)`.
struct OpenFragment {
  static Task<std::shared_ptr<OpenFragment>> Open(Fragment fragment, const KeyProvider* keys,
                                                  uint64_t cache_bytes);

  SplitSegment& segment() const { return file->split()->segments().front(); }

  std::string name;
  std::unique_ptr<IndexFile> file;
  RowSet deleted;
};

Task<RowSet> ReadDeletes(const Fragment& fragment, const KeyProvider* keys);

}  // namespace packseek
