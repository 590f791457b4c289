#pragma once

#include <memory>
#include <vector>

#include "format/head/container.h"

namespace packseek {

// Opens a split or a pack for searching: by its head, in one request, if it has one.
// `keys` is null unless the file is to be an encrypted one.
Task<std::unique_ptr<Container>> OpenContainer(const KeyProvider* keys);

// Opens a split whose footer is known to be `footer`, up to the end of the file.
Task<std::unique_ptr<Container>> OpenSplitAt(Range footer);

// A file opened as its own system would, by its footer, with nothing pinned or verified.
struct PlainContainer {
  std::unique_ptr<Container> container;
  std::vector<Extent> hotcache;
  // Of a split.
  uint64_t footer_start = 0;
  Bytes whole_hotcache;
  bool has_head = false;
};

Task<PlainContainer> OpenByFooter(const KeyProvider* keys);

// Where a head would start.
uint64_t HeadOffset(Container::Format format);

}  // namespace packseek
