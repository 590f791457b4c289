#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "io/block_cache.h"
#include "io/bytes.h"
#include "io/slice_map.h"
#include "io/task.h"

namespace packseek {

// What waiting for one more round trip is worth in bytes: 50 ms at 20 Mbit/s. Plans trade by it.
inline constexpr uint64_t kRoundTripBytes = 128 << 10;
// A read this large is worth waiting a round trip for, if that may shrink it.
inline constexpr uint64_t kLargeRead = 2 * kRoundTripBytes;

// Says where a file keeps a checksum for each page of `covered`.
struct PageChecksums {
  static constexpr uint64_t kPageSize = 4096;

  // What the checksum of the bytes at `position` starts from. It makes bytes from another place,
  // or from another build of the same file, fail the check.
  static uint32_t Seed(uint32_t identity, uint64_t position);

  uint32_t identity = 0;
  Range covered;
  uint64_t table_offset = 0;
};

// Scattered ranges of a file, read together.
class Extents {
 public:
  Extents() = default;
  Extents(uint64_t offset, Bytes bytes) : extents_{{offset, std::move(bytes)}} {}
  explicit Extents(std::vector<Extent> ascending) : extents_(std::move(ascending)) {}

  // Null, and empty, unless `range` lies inside what was read.
  const Extent* Find(Range range) const;
  std::string_view View(Range range) const;

 private:
  std::vector<Extent> extents_;
};

// A file that a host reads for the core. Reads are bounds-checked, kept in the block cache, and
// verified or decrypted if the file allows. Once VerifyWith and DecryptWith have been called, if at
// all, any threads may use it.
class File {
 public:
  File(uint64_t size, Bytes first_bytes);

  uint64_t size() const { return size_; }
  Range all() const { return {0, size_}; }

  void VerifyWith(const PageChecksums& checksums) { checksums_ = checksums; }
  // From now on, sizes and ranges are those of the plaintext. Slices need no page checksums.
  void DecryptWith(std::shared_ptr<const SliceMap> slices);
  const std::shared_ptr<const SliceMap>& slices() const { return slices_; }
  // Serves reads inside `extent` from it, unverified, for as long as the file is open.
  void Pin(const Extent& extent);
  // Drops what was read. After a failure, this keeps a bad reply from failing the next try too.
  void Forget();

  Task<Bytes> Read(Range range);
  // Reads `ranges`, whose beginnings ascend, in one round trip.
  Task<Extents> ReadAll(std::vector<Range> ranges);
  // Has `range` come with the next round trip, so that a later Read finds it cached.
  InBackground Prefetch(Range range) { return InBackground(Load(range)); }

  // What Read would give, if it need not wait.
  std::optional<Bytes> Cached(Range range) const;
  // How many bytes Read would have to fetch.
  uint64_t Cost(Range range) const;
  // The memory that it holds outside the cache's count.
  uint64_t pinned_bytes() const { return pinned_bytes_ + first_bytes_.bytes.size(); }

 private:
  static constexpr uint64_t kLargestRead = 1 << 30;

  BlockCache::Block Find(Range range) const;
  Task<> Load(Range range);
  Task<Bytes> Fetch(Range range);
  Task<Extent> FetchPages(Range range);
  Task<Extent> FetchSlices(Range range);
  Task<Extent> FetchAsItIs(Range range);
  Task<Extent> FetchAround(Range range);

  uint64_t size_;
  uint64_t stored_size_;
  std::shared_ptr<const SliceMap> slices_;
  Extent first_bytes_;  // They came before the checksums did, so they are verified on use.
  std::atomic<bool> trusts_first_bytes_ = true;
  PageChecksums checksums_;
  // The value of each block is a string.
  BlockCache::Table pinned_;
  BlockCache::Table cache_;
  std::atomic<uint64_t> pinned_bytes_ = 0;
};

}  // namespace packseek
