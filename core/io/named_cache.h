#pragma once

#include <functional>
#include <memory>
#include <string>
#include <utility>

#include "io/block_cache.h"

namespace packseek {

// Objects of one type that the block cache keeps by name. Any threads may use it.
template <typename T>
class NamedCache {
 public:
  // Null unless it is cached.
  std::shared_ptr<T> Find(const std::string& name) const {
    const std::shared_ptr<const Item> item = table_.Get<Item>(NumberOf(name));
    // Holding the value must count as holding the cache's block.
    return item && item->name == name ? std::shared_ptr<T>(item, item->value.get()) : nullptr;
  }

  // Returns the value to use, which is another caller's if that came first. `charge` is its size.
  std::shared_ptr<T> Insert(const std::string& name, std::shared_ptr<T> value, uint64_t charge) {
    const auto item = std::make_shared<const Item>(Item{name, std::move(value)});
    table_.Put(NumberOf(name), item, charge + name.size());
    std::shared_ptr<T> kept = Find(name);
    return kept ? kept : item->value;
  }

  void Clear() { table_.Clear(); }

 private:
  struct Item {
    std::string name;
    std::shared_ptr<T> value;
  };

  // Of two names with one number, only the first is cached.
  static uint64_t NumberOf(const std::string& name) { return std::hash<std::string>()(name) >> 1; }

  BlockCache::Table table_;
};

}  // namespace packseek
