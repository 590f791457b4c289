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
  static Task<std::shared_ptr<OpenFragment>> Open(Fragment fragment, const KeyProvider* keys);

  SplitSegment& segment() const { return file->split()->segments().front(); }

  // About how much memory it takes once its dictionaries are open, besides its file's cached
  // blocks.
  uint64_t Footprint() const;

  std::string name;
  std::unique_ptr<IndexFile> file;
  RowSet deleted;
};

using OpenFragments = std::vector<std::shared_ptr<OpenFragment>>;

Task<RowSet> ReadDeletes(const Fragment& fragment, const KeyProvider* keys);

}  // namespace packseek
