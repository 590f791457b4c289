// Quickwit's bundle: files back to back, then a table of them, then the hotcache.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "format/head/head.h"
#include "io/file.h"

namespace packseek {

struct BundleFooter {
  uint64_t start = 0;
  Bytes hotcache;
  std::vector<Entry> entries;  // In file order.
  std::vector<Extent> hot;     // The hotcache's copies of bytes of the entries.
};

// `start` is where the footer begins, if that is known.
Task<BundleFooter> ReadBundleFooter(File& file, std::optional<uint64_t> start = std::nullopt);

std::string WriteBundleFooter(const std::vector<Entry>& entries, std::string_view hotcache);

}  // namespace packseek
