#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "build/sort/field_chunk.h"
#include "format/quickwit/split_writer.h"

namespace packseek {

// The columns of a field that have other values than its terms, as those of JSON's paths do.
class OwnColumns {
 public:
  explicit OwnColumns(Scratch& scratch) : scratch_(scratch) {}

  // Takes them out of `chunk`. Chunks come in the order of their rows.
  void TakeFrom(FieldChunk& chunk);
  std::vector<SplitParts::Column> Write(const std::string& field, uint32_t row_count,
                                        tantivy::Layout layout = tantivy::Layout::kQuickwit08);

 private:
  struct Column {
    // The first of int, uint and float that holds each of its numbers.
    FieldType NumberType() const;

    std::vector<Stashed<FieldChunk>> chunks;
    bool has_negative = false;
    bool has_uint = false;
    bool has_float = false;
  };

  Scratch& scratch_;
  std::map<std::pair<std::string, FieldType>, Column> columns_;
};

}  // namespace packseek
