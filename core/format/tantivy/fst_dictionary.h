// The term dictionary of a Tantivy built without its `quickwit` feature: an FST from each key to
// its number, and the terms' offsets in bit-packed blocks of 256.
//
// Following an FST by ranges would take a round trip for each letter, so it is read whole.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "format/tantivy/term_dictionary.h"
#include "io/bytes.h"

namespace packseek::tantivy {

// Such a dictionary, held whole in memory and presented as blocks of terms.
class FstDictionary {
 public:
  // An index whose `fst` has the blocks.
  static Task<TermIndex> Read(File& file, Range bytes);

  // `docs` is the running total at the block's start.
  std::optional<TermBlock> Block(size_t number, uint64_t docs) const;

 private:
  static std::optional<TermIndex> Open(Bytes bytes);

  // Empty if they are damaged.
  std::vector<TermMark> Marks(size_t number, uint64_t docs) const;

  Bytes bytes_;
  std::string_view fst_;
  std::string_view records_;
  std::string_view packed_;
  uint64_t term_count_ = 0;
};

}  // namespace packseek::tantivy
