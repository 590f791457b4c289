#pragma once

#include <span>
#include <vector>

#include "format/milvus/pack_index.h"

namespace packseek {

// Neighbouring items of an index: records, strings or bitmaps.
struct KeyRun {
  Range ranks;
  uint64_t rows = 0;  // Counted once for each key that a row has.
  Range bytes;        // Where the rows are listed.
};

// An index that lists the rows of each key: a sort, a bitmap or a trie.
class KeyedIndex : public PackIndex {
 public:
  using PackIndex::PackIndex;

  StatusOr<ClausePtr> Values(KeyFilter filter) final;

  // The keys that pass `filter`, in the order of their bytes.
  virtual Task<std::vector<KeyRun>> Find(const KeyFilter& filter) = 0;
  virtual StatusOr<RowSet> Rows(std::span<const KeyRun> runs, const Extents& bytes) const = 0;
};

}  // namespace packseek
