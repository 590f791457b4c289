#include "io/block_cache.h"

#include <cassert>
#include <iterator>
#include <utility>

namespace packseek {
namespace {

// About what an entry takes in the table and on the clock.
constexpr uint64_t kEntryBytes = 192;
// While large searches hold most blocks, an insertion must not look at them all.
constexpr size_t kMostSkippedPerInsertion = 64;

}  // namespace

// Files may outlive main, so this is never destroyed.
BlockCache& BlockCache::OfProcess() {
  static auto* const cache = new BlockCache;
  return *cache;
}

// The bound keeps the sum of many from overflowing.
BlockCache::Grant::Grant(uint64_t bytes, BlockCache& cache)
    : cache_(cache), bytes_(std::min(bytes, uint64_t{1} << 44)) {
  cache_.Resize(bytes_, 1);
}

BlockCache::Grant::~Grant() { cache_.Resize(-bytes_, -1); }

void BlockCache::Resize(uint64_t bytes, int grants) {
  {
    const Lock lock(mutex_);
    granted_ += bytes;
    grants_ += grants;
    capacity_ = grants_ == 0 ? kDefaultCapacity : granted_;
  }
  Trim();
}

void BlockCache::Trim() {
  if (size_ <= capacity_) return;
  Entries removed;
  const Lock lock(mutex_);
  Evict(2 * clock_.size(), removed);
}

void BlockCache::Evict(size_t most_skipped, Entries& removed) {
  while (size_ > capacity_ && most_skipped > 0) {
    Entry& entry = clock_.front();
    if (entry.was_used.exchange(false) || entry.block.value.use_count() > 1) {
      clock_.splice(clock_.end(), clock_, clock_.begin());
      --most_skipped;
      continue;
    }
    Table& table = *entry.table;
    const WriterLock lock(table.mutex_);
    table.Remove(table.by_begin_.find(entry.block.range.begin), removed);
  }
}

BlockCache::Entry* BlockCache::Table::Covering(Range range) const {
  const auto after = by_begin_.upper_bound(range.begin);
  if (after == by_begin_.begin()) return nullptr;
  Entry& entry = *std::prev(after)->second;
  return entry.block.range.Contains(range) ? &entry : nullptr;
}

BlockCache::Block BlockCache::Table::Find(Range range) const {
  const ReaderLock lock(mutex_);
  Entry* entry = Covering(range);
  if (entry == nullptr) return {};
  // Writing only once lets all cores keep the entry in their own caches.
  if (!entry->was_used.load(std::memory_order_relaxed)) entry->was_used = true;
  return entry->block;
}

bool BlockCache::Table::Contains(Range range) const {
  const ReaderLock lock(mutex_);
  return Covering(range) != nullptr;
}

void BlockCache::Table::Insert(Block block, uint64_t charge) {
  assert(block.value != nullptr);
  const Range range = block.range;
  Entries removed;
  const Lock cache_lock(cache_.mutex_);
  {
    const WriterLock lock(mutex_);
    if (range.empty() || Covering(range) != nullptr) return;
    auto next = by_begin_.lower_bound(range.begin);
    while (next != by_begin_.end() && range.Contains(next->second->block.range))
      next = Remove(next, removed);

    Entries& list = charge == 0 ? cache_.permanent_ : cache_.clock_;
    Entry& entry = list.emplace_back();
    entry.table = this;
    entry.block = std::move(block);
    entry.charge = charge == 0 ? 0 : charge + kEntryBytes;
    cache_.size_ += entry.charge;
    by_begin_.emplace_hint(next, range.begin, std::prev(list.end()));
  }
  cache_.Evict(kMostSkippedPerInsertion, removed);
}

void BlockCache::Table::Clear() {
  Entries removed;
  const Lock cache_lock(cache_.mutex_);
  const WriterLock lock(mutex_);
  while (!by_begin_.empty()) Remove(by_begin_.begin(), removed);
}

BlockCache::Table::ByBegin::iterator BlockCache::Table::Remove(ByBegin::iterator place,
                                                               Entries& removed) {
  const Entries::iterator entry = place->second;
  assert(entry->table == this && cache_.size_ >= entry->charge);
  cache_.size_ -= entry->charge;
  removed.splice(removed.end(), entry->charge == 0 ? cache_.permanent_ : cache_.clock_, entry);
  return by_begin_.erase(place);
}

}  // namespace packseek
