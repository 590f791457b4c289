// Tantivy's sorted string tables: blocks of values and keys, and an index of blocks. Versions 2 and
// 3 are read, and 3 is written.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/string_list.h"
#include "io/file.h"
#include "io/spill/rope.h"
#include "types/scans.h"

namespace packseek::tantivy {

struct SstableIndex {
  static constexpr size_t kFooterSize = 28;

  size_t block_count() const { return offsets.size() - 1; }
  // The only block that can hold `key`.
  size_t BlockOf(std::string_view key) const { return separators.LowerBound(key); }

  // Between neighbouring blocks: at least the last key of one, and below the first of the next.
  StringList separators;
  // Of each block's first byte and first key, and then of the end of the last block.
  std::vector<uint64_t> offsets = {0};
  std::vector<uint64_t> ordinals = {0};
  uint64_t bytes_offset = 0;  // Tantivy reads from here to the end when it opens the table.
};

Task<SstableIndex> ReadSstableIndex(File& file, Range table);

// A block's values followed by its keys; none if it is damaged.
std::optional<std::string> UnpackSstableBlock(std::string_view block);

struct Sstable {
  Rope bytes;
  SstableIndex index;
};

// Appends the values of the keys from `begin` up to `end`.
using ValueWriter = std::function<void(size_t begin, size_t end, std::string& out)>;

Sstable WriteSstable(const KeyScan& keys, const ValueWriter& write_values, Scratch& scratch);

}  // namespace packseek::tantivy
