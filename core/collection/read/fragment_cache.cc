#include "collection/read/fragment_cache.h"

#include <algorithm>
#include <utility>

#include "index/index_set.h"
#include "types/date.h"

namespace packseek {

Task<std::shared_ptr<OpenFragment>> FragmentCache::OpenOne(const Fragment& fragment,
                                                           uint64_t cache_bytes) {
  const std::string key = fragment.split.id.text + fragment.deletes.id.text;
  if (const auto known = open_.find(key); known != open_.end()) {
    known->second.is_idle = false;
    known->second.fragment->file->file().LimitCache(cache_bytes);
    co_return known->second.fragment;
  }
  const std::shared_ptr<OpenFragment> open =
      co_await OpenFragment::Open(fragment, keys_, cache_bytes);
  // Several searches may be opening it. The first to finish wins.
  std::shared_ptr<OpenFragment>& kept = open_[key].fragment;
  if (!kept) kept = open;
  co_return kept;
}

Task<OpenFragments> FragmentCache::Open(const std::vector<Fragment>& fragments,
                                        uint64_t total_bytes) {
  constexpr size_t kMostKeptOpen = 256;
  std::vector<Task<std::shared_ptr<OpenFragment>>> opening;
  opening.reserve(fragments.size());
  for (const Fragment& fragment : fragments) {
    const uint64_t size = std::min(fragment.split.size, total_bytes);
    const WideInt share = WideInt{bytes_} * size / std::max<uint64_t>(total_bytes, 1);
    opening.push_back(OpenOne(fragment, std::max(static_cast<uint64_t>(share), kSmallestCache)));
  }
  OpenFragments open = co_await All(opening);
  if (open_.size() > kMostKeptOpen)
    std::erase_if(open_, [](const auto& entry) { return entry.second.fragment.use_count() == 1; });
  co_return open;
}

const OpenFragment* FragmentCache::Named(const std::string& name) const {
  for (const auto& entry : open_) {
    if (entry.second.fragment->name == name) return entry.second.fragment.get();
  }
  return nullptr;
}

void FragmentCache::CloseIdle() {
  std::erase_if(open_, [](const auto& entry) { return entry.second.is_idle; });
  for (auto& entry : open_) entry.second.is_idle = true;
  catalog_.Forget();
}

}  // namespace packseek
