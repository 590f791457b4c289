#include <algorithm>
#include <list>
#include <mutex>

#include "storage/cache/range_store.h"

namespace packseek {
namespace {

// For footers, which are few enough to keep in a list.
class MemoryStore : public RangeStore {
 public:
  explicit MemoryStore(uint64_t capacity) : capacity_(capacity) {}

  std::optional<std::string> Get(const std::string& file, Range range) override {
    const std::scoped_lock lock(mutex_);
    const auto item = std::find_if(by_recency_.begin(), by_recency_.end(), [&](const Item& other) {
      return other.extent.range().Contains(range) && other.file == file;
    });
    if (item == by_recency_.end()) return std::nullopt;
    by_recency_.splice(by_recency_.begin(), by_recency_, item);
    return std::string(item->extent.View(range));
  }

  void Put(const std::string& file, Range range, std::string_view bytes) override {
    if (bytes.size() > capacity_) return;
    const std::scoped_lock lock(mutex_);
    by_recency_.push_front({file, {range.begin, Bytes(std::string(bytes))}});
    uint64_t size = 0;
    by_recency_.remove_if(
        [&](const Item& item) { return (size += item.extent.bytes.size()) > capacity_; });
  }

  void Remove(const std::string& file) override {
    const std::scoped_lock lock(mutex_);
    by_recency_.remove_if([&](const Item& item) { return item.file == file; });
  }

 private:
  struct Item {
    std::string file;
    Extent extent;
  };

  const uint64_t capacity_;
  std::mutex mutex_;
  std::list<Item> by_recency_;
};

}  // namespace

std::shared_ptr<RangeStore> NewMemoryStore(uint64_t capacity) {
  return std::make_shared<MemoryStore>(capacity);
}

}  // namespace packseek
