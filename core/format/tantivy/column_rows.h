#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/codec/row_set.h"
#include "io/file.h"

namespace packseek::tantivy {

// Some of the rows that have values, and the rank of each among all that do.
struct RankedRows {
  RowSet rows;
  RowSet ranks;
};

// The rows that have values in a column. They are stored in blocks of 65,536, each a list or a
// bitmap.
class ColumnRows {
 public:
  // The most that Open reads from the end, for a segment of `row_count` rows.
  static uint64_t FooterSize(uint32_t row_count);

  static Task<ColumnRows> Open(File& file, Range bytes, uint32_t row_count);
  static void Write(const RowSet& rows, uint32_t row_count, std::string& out);

  // Those of `wanted` that have values.
  Task<RankedRows> Find(File& file, const RowSet& wanted) const;

 private:
  struct Block {
    uint32_t first_row = 0;
    uint32_t first_rank = 0;
    uint32_t members = 0;
    Range bytes;
  };

  std::vector<Block> blocks_;
};

}  // namespace packseek::tantivy
