// Arrays with an item for each row.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "exec/match/clause.h"
#include "io/spill/rope.h"

namespace packseek {

// Passes on the first byte of the item of each of `rows`. Items have `bits` bits.
using ItemVisitor = std::function<void(uint32_t row, const char* item)>;
Task<> ForEachItem(File& file, Range array, uint64_t bits, const RowSet& rows,
                   const ItemVisitor& visit);

// Some of a pack's rows, in whichever forms it has them.
struct RowFlags {
  // Null if it has none.
  ClausePtr Match(File& file, uint32_t row_count) const;

  std::optional<uint64_t> count;
  Range bits;
  std::optional<Range> others;  // A u64 for each row that is not among them.
};

// The two forms. The bits fill `size` bytes.
std::string WriteBits(const RowSet& rows, size_t size);
Rope WriteOthers(const RowSet& rows, uint32_t row_count, Scratch& scratch);

}  // namespace packseek
