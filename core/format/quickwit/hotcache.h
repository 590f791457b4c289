// Quickwit's hotcache: a copy of every byte that Tantivy reads to open the index.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "format/head/head.h"
#include "io/spill/rope.h"

namespace packseek {

bool IsHotcache(std::string_view first_bytes);

// The slices of `entries`, at their offsets in the split.
StatusOr<std::vector<Extent>> ParseHotcache(const Bytes& hotcache,
                                            const std::vector<Entry>& entries);

struct HotFile {
  static HotFile Whole(std::string_view name, std::string bytes) {
    const Range all = {0, bytes.size()};
    return {std::string(name), Rope(std::move(bytes)), {all}};
  }

  std::string name;
  Rope bytes;
  std::vector<Range> ranges;  // Ascending, and apart.
};

std::string WriteHotcache(const std::vector<HotFile>& files);

}  // namespace packseek
