#include "io/file.h"

#include <algorithm>
#include <utility>

#include "base/codec/coding.h"
#include "base/codec/crc.h"
#include "base/features.h"

namespace packseek {

uint32_t PageChecksums::Seed(uint32_t identity, uint64_t position) {
  return Crc32c({reinterpret_cast<const char*>(&position), sizeof position}, identity);
}

const Extent* Extents::Find(Range range) const {
  const auto after = std::partition_point(extents_.begin(), extents_.end(),
                                          [&](const Extent& e) { return e.offset <= range.begin; });
  return after != extents_.begin() && after[-1].range().Contains(range) ? &after[-1] : nullptr;
}

std::string_view Extents::View(Range range) const {
  const Extent* extent = Find(range);
  return extent == nullptr ? std::string_view() : extent->View(range);
}

File::File(uint64_t size, Bytes first_bytes)
    : size_(size), stored_size_(size), first_bytes_{0, std::move(first_bytes)} {}

void File::DecryptWith(std::shared_ptr<const SliceMap> slices) {
  slices_ = std::move(slices);
  size_ = slices_->plain_size();
  cache_.Clear();
}

void File::Forget() {
  cache_.Clear();
  trusts_first_bytes_ = false;
}

void File::Pin(const Extent& extent) {
  pinned_.Insert({extent.range(), extent.bytes.Isolated()}, 0);
  pinned_bytes_ += extent.bytes.size();
}

BlockCache::Block File::Find(Range range) const {
  BlockCache::Block block = pinned_.Find(range);
  return block.value ? std::move(block) : cache_.Find(range);
}

std::optional<Bytes> File::Cached(Range range) const {
  BlockCache::Block block = Find(range);
  if (!block.value) return std::nullopt;
  Bytes bytes(std::static_pointer_cast<const std::string>(std::move(block.value)));
  bytes.Narrow(bytes.view().substr(range.begin - block.range.begin, range.size()));
  return bytes;
}

uint64_t File::Cost(Range range) const {
  return cache_.Contains(range) || pinned_.Contains(range) ? 0 : range.size();
}

[[gnu::noinline]] Task<Bytes> File::Read(Range range) {
  if (!all().Contains(range) || range.size() > kLargestRead) {
    co_await Damaged("it points to bytes ", range.begin, " to ", range.end, " of ", size_);
  }
  if (range.empty()) co_return Bytes();
  if (std::optional<Bytes> known = Cached(range)) co_return *std::move(known);

  const Reservation in_transit = co_await Reserve(range.size());
  Extent fetched = co_await FetchAround(range);
  const std::shared_ptr<const std::string> block = fetched.bytes.Isolated();
  fetched.bytes = Bytes(block);
  cache_.Insert({fetched.range(), block}, block->capacity());
  Scheduler& scheduler = co_await ThisScheduler();
  scheduler.HoldRecent(fetched.bytes);
  co_return fetched.Slice(range);
}

[[gnu::noinline]] Task<Extents> File::ReadAll(std::vector<Range> ranges) {
  std::vector<Range> merged;
  Range cached;  // An extent that holds the last of them.
  for (const Range range : ranges) {
    if (!all().Contains(range) || (!merged.empty() && range.begin < merged.back().begin)) {
      co_await Damaged("the offsets near byte ", range.begin, " are out of order");
    }
    if (range.empty()) continue;
    if (cached.Contains(range)) {
      merged.back().end = std::max(merged.back().end, range.end);
      continue;
    }
    // Neighbours would share a page, unless one is already cached.
    const BlockCache::Block known = Find(range);
    const uint64_t reach = known.value ? 0 : PageChecksums::kPageSize;
    const bool joins = !merged.empty() && range.begin < merged.back().end + reach;
    if (joins) {
      merged.back().end = std::max(merged.back().end, range.end);
    } else {
      merged.push_back(range);
    }
    cached = joins ? Range() : known.range;
  }

  std::vector<Task<Bytes>> reads;
  reads.reserve(merged.size());
  for (const Range range : merged) reads.push_back(Read(range));
  std::vector<Bytes> parts = co_await All(reads);
  std::vector<Extent> extents(parts.size());
  for (size_t i = 0; i < parts.size(); ++i) extents[i] = {merged[i].begin, std::move(parts[i])};
  co_return Extents(std::move(extents));
}

[[gnu::noinline]] Task<> File::Load(Range range) { co_await Read(range); }

Task<Extent> File::FetchAround(Range range) {
  if (kFeatures.encryption && slices_) return FetchSlices(range);
  return checksums_.covered.Contains(range) ? FetchPages(range) : FetchAsItIs(range);
}

Task<Extent> File::FetchAsItIs(Range range) {
  const Bytes bytes = co_await Fetch(range);
  co_return Extent{range.begin, bytes};
}

Task<Extent> File::FetchSlices(Range range) {
  const Range stored_range = slices_->StoredRange(range);
  if (!Range::Sized(0, stored_size_).Contains(stored_range))
    co_await Damaged("a slice lies outside it");
  const Bytes stored = co_await Fetch(stored_range);
  Extent plain = co_await slices_->Decrypt(range, stored.view());
  co_return plain;
}

Task<Bytes> File::Fetch(Range range) {
  if (trusts_first_bytes_ && first_bytes_.range().Contains(range))
    co_return first_bytes_.Slice(range);
  const Reply reply = co_await Ask(range);
  if (reply.bytes.size() != range.size() ||
      reply.file_size.value_or(stored_size_) != stored_size_) {
    co_await Damaged("it is no longer ", stored_size_, " bytes long: it was truncated or replaced");
  }
  co_return reply.bytes;
}

Task<Extent> File::FetchPages(Range range) {
  constexpr uint64_t kPageSize = PageChecksums::kPageSize;
  const Range covered = checksums_.covered;
  const uint64_t first_page = (range.begin - covered.begin) / kPageSize;
  const uint64_t end_page = DivideRoundingUp(range.end - covered.begin, kPageSize);
  const Range pages = covered.First(end_page * kPageSize).WithoutFirst(first_page * kPageSize);

  std::vector<Task<Bytes>> reads;
  reads.push_back(Fetch(pages));
  reads.push_back(Read(Range{4 * first_page, 4 * end_page} + checksums_.table_offset));
  const std::vector<Bytes> parts = co_await All(reads);

  const Extent extent{pages.begin, parts[0]};
  Decoder expected(parts[1].view());
  for (uint64_t page = first_page; page < end_page; ++page) {
    const Range bytes = covered.WithoutFirst(page * kPageSize).First(kPageSize);
    const uint32_t seed = PageChecksums::Seed(checksums_.identity, page);
    if (Crc32c(extent.View(bytes), seed) != expected.U32()) {
      co_await Damaged("bytes ", bytes.begin, " to ", bytes.end,
                       " fail their checksum: the file is corrupt, or was replaced while open");
    }
  }
  co_return extent;
}

}  // namespace packseek
