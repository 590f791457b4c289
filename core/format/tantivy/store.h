// The .store file: documents in compressed blocks, a skip index of the blocks, and a footer.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/codec/row_set.h"
#include "format/head/container.h"
#include "io/file.h"

namespace packseek::tantivy {

struct StoreIndex {
  // A more compact form than Tantivy's, for the head.
  static StatusOr<StoreIndex> Decode(std::string_view bytes);
  std::string Encode() const;

  size_t block_count() const { return rows.size() - 1; }
  void AddBlock(uint64_t row_count, uint64_t size);

  // Of each block's first document and first byte, and then of the end of the last block.
  std::vector<uint64_t> rows = {0};
  std::vector<uint64_t> offsets = {0};
};

struct StoreFooter {
  static constexpr size_t kSize = 28;
  enum Codec : uint8_t { kNone = 0, kLz4 = 1, kZstd = 4 };

  uint32_t version = 0;
  Codec codec = kNone;
  Range blocks;
  Range skip_index;
};

Task<StoreFooter> ReadStoreFooter(File& file, Range body);
Task<StoreIndex> ReadStoreIndex(File& file, StoreFooter footer);

// What follows each block of our splits: a zstd frame that decoders skip, holding a checksum. So
// fetching a document needs no page checksums, and no second request for them.
std::string BlockStamp(std::string_view block, uint32_t fingerprint, uint64_t first_row);

// An open doc store, which fetches and unpacks the blocks that hold some rows. It never changes.
class Store {
 public:
  using Visitor = std::function<Status(uint32_t row, std::string_view document)>;

  // Takes the index of its blocks from `section` of the container's head, if there is that.
  static Task<std::unique_ptr<Store>> Open(const Container& container, Range body,
                                           std::string_view section);

  // With a `fingerprint`, each block must carry its stamp.
  Store(File& file, StoreFooter footer, StoreIndex index, std::optional<uint32_t> fingerprint)
      : file_(file), footer_(footer), index_(std::move(index)), fingerprint_(fingerprint) {}

  uint32_t version() const { return footer_.version; }

  // Calls `visit` on the document of each of `rows`, in order.
  Task<> ForEach(const RowSet& rows, const Visitor& visit);

 private:
  Range BytesOf(size_t block) const;
  std::optional<std::string> Unpack(size_t block, std::string_view bytes) const;
  Status VisitBlock(size_t block, std::string_view bytes, RowSet::Cursor& row,
                    const Visitor& visit) const;

  File& file_;
  StoreFooter footer_;
  StoreIndex index_;
  std::optional<uint32_t> fingerprint_;
};

}  // namespace packseek::tantivy
