// An array of 64-bit codes, bit-packed as deviations from a constant, a line, or a line per block.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/codec/row_set.h"
#include "base/lazy.h"
#include "io/file.h"
#include "io/spill/rope.h"
#include "types/scans.h"

namespace packseek::tantivy {

// The codes of a column, read by their indexes. Any threads may share it.
class ColumnValues {
 public:
  // Open reads this much from the start, and the last 4 bytes.
  static constexpr size_t kHeaderSize = 64;

  static Task<ColumnValues> Open(File& file, Range bytes);

  // Plain bit-packed codes, without a header.
  static std::optional<ColumnValues> Packed(Range bytes, uint64_t size, unsigned width);

  // What Write must know of the codes beforehand.
  struct Spread {
    void Add(std::span<const uint64_t> codes);

    uint64_t count = 0;
    uint64_t first = 0;
    uint64_t min = UINT64_MAX;
    uint64_t max = 0;
    uint64_t gcd = 0;  // Of their differences.
  };

  // Appends the codes of `scan` in the smaller of two forms.
  static void Write(const ValueScan& scan, const Spread& spread, RopeWriter& out);

  uint32_t size() const { return size_; }
  // Load must read this, if it is not empty, before it knows where any value is.
  Range block_table() const { return block_table_; }

  // Reads what At needs for each of `indexes`.
  Task<Extents> Load(File& file, const RowSet& indexes);
  // About how many bytes Load would fetch.
  uint64_t Cost(File& file, const RowSet& indexes) const;
  uint64_t At(const Extents& loaded, uint32_t index) const;
  // The same for ascending `indexes`, but faster.
  void Decode(const Extents& loaded, std::span<const uint32_t> indexes, uint64_t* codes) const;

 private:
  struct Block {
    uint64_t slope = 0;
    uint64_t intercept = 0;
    unsigned width = 0;
    uint64_t offset = 0;
  };

  bool has_blocks() const { return !block_table_.empty(); }
  const Block& BlockOf(uint32_t index) const;
  Range BytesOf(uint32_t first, uint32_t last) const;
  Status ParseBlockTable(std::string_view table);

  uint64_t min_ = 0;
  uint64_t gcd_ = 1;
  uint32_t size_ = 0;
  Range packed_;
  Range block_table_;
  Block only_block_;                 // If there is no table.
  Lazy<std::vector<Block>> blocks_;  // Of the table.
};

}  // namespace packseek::tantivy
