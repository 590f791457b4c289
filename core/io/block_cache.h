#pragma once

#include <atomic>
#include <cstdint>
#include <list>
#include <map>
#include <memory>

#include "base/mutex.h"
#include "io/bytes.h"

namespace packseek {

// All that a process keeps in memory from one search to the next: ranges of files, decoded blocks
// of dictionaries, pages of catalogs, and open fragments.
//
// It is bounded in bytes. Blocks go in the order of a clock, where one that was used since the hand
// last passed gets a second chance. A block that somebody still holds stays, since dropping it
// would free nothing. Any threads may use it, and look-ups do not wait for each other.
class BlockCache {
  struct Entry;
  using Entries = std::list<Entry>;

 public:
  static constexpr uint64_t kDefaultCapacity = 32 << 20;

  // Room that an open index or a server gives the cache. The capacity is the sum of all grants or,
  // while there is none, the default.
  class Grant {
   public:
    explicit Grant(uint64_t bytes, BlockCache& cache = OfProcess());
    Grant(const Grant&) = delete;
    Grant& operator=(const Grant&) = delete;
    ~Grant();

   private:
    BlockCache& cache_;
    uint64_t bytes_;
  };

  struct Block {
    Range range;
    std::shared_ptr<const void> value;  // Null if there is none.
  };

  // The blocks of one owner, by the range of bytes or of numbers that each covers. They go with it.
  class Table {
   public:
    explicit Table(BlockCache& cache = OfProcess()) : cache_(cache) {}
    Table(const Table&) = delete;
    Table& operator=(const Table&) = delete;
    ~Table() { Clear(); }

    // A block that covers all of `range`. Contains does not count as a use.
    Block Find(Range range) const;
    bool Contains(Range range) const;
    // The block replaces those that it covers, and is dropped if another covers it. `charge` is its
    // size in memory. A block without a charge is never evicted.
    void Insert(Block block, uint64_t charge);
    void Clear();

    // The same, for an owner whose blocks are numbered, and all of one type.
    template <typename T>
    std::shared_ptr<const T> Get(uint64_t number) const {
      return std::static_pointer_cast<const T>(Find(Range::Sized(number, 1)).value);
    }
    void Put(uint64_t number, std::shared_ptr<const void> value, uint64_t charge) {
      Insert({Range::Sized(number, 1), std::move(value)}, charge);
    }

   private:
    friend class BlockCache;
    using ByBegin = std::map<uint64_t, Entries::iterator>;

    Entry* Covering(Range range) const;
    ByBegin::iterator Remove(ByBegin::iterator place, Entries& removed);

    BlockCache& cache_;
    // To change the table, take the cache's mutex and then this one.
    mutable SharedMutex mutex_;
    ByBegin by_begin_;  // No block covers another, so their ends ascend too.
  };

  static BlockCache& OfProcess();

  uint64_t size() const { return size_; }

  // Evicts down to the capacity. Call it after letting go of many blocks.
  void Trim();

 private:
  struct Entry {
    Table* table = nullptr;
    Block block;
    uint64_t charge = 0;
    std::atomic<bool> was_used = false;
  };

  void Resize(uint64_t bytes, int grants);
  // Values may own tables, so `removed` must be destroyed after the mutex is released.
  void Evict(size_t most_skipped, Entries& removed);

  Mutex mutex_;
  Entries clock_;  // The hand is at the front.
  Entries permanent_;
  uint64_t granted_ = 0;
  int grants_ = 0;
  std::atomic<uint64_t> capacity_ = kDefaultCapacity;
  std::atomic<uint64_t> size_ = 0;
};

}  // namespace packseek
