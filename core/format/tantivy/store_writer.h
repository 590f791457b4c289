#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/codec/compression.h"
#include "format/tantivy/layout.h"
#include "format/tantivy/store.h"
#include "io/spill/message.h"
#include "io/spill/rope.h"

namespace packseek::tantivy {

// The blocks of some neighbouring rows. Such parts are written side by side, and then joined.
struct StorePart {
  Rope bytes;
  StoreIndex index;
};
PACKSEEK_MEMBERS(StoreIndex, rows, offsets)
PACKSEEK_MEMBERS(StorePart, bytes, index)

// Compresses the documents of consecutive rows into blocks. The parts of all jobs are then joined
// into one doc store.
class StorePartWriter {
 public:
  StorePartWriter(uint32_t first_row, size_t block_size, uint32_t fingerprint);

  void Add(uint32_t value_count, std::string_view values);
  StorePart Finish();

 private:
  void CloseBlock();

  uint32_t first_row_;
  size_t block_size_;
  uint32_t fingerprint_;
  ZstdCompressor compressor_;
  std::string block_;
  std::vector<uint32_t> starts_;
  std::string bytes_;
  StoreIndex index_;
};

// Appends their blocks to the empty `bytes`.
StoreIndex JoinStoreParts(std::vector<StorePart> parts, Rope& bytes);

// The skip index and the footer, which follow all the blocks.
std::string WriteStoreEnd(const StoreIndex& index, Layout layout = Layout::kQuickwit08);

}  // namespace packseek::tantivy
