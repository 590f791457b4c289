#include "collection/read/fragment_cache.h"

#include <utility>

namespace packseek {
namespace {

std::string KeyInCache(const Fragment& fragment) {
  return fragment.split.id.text + fragment.deletes.id.text;
}

}  // namespace

Task<> FragmentCache::OpenOne(const Fragment& fragment, std::shared_ptr<OpenFragment>& open) {
  const std::shared_ptr<OpenFragment> own = co_await OpenFragment::Open(fragment, keys_);
  open = open_.Insert(KeyInCache(fragment), own, own->Footprint());
  if (own->file->file().slices()) co_return;
  const auto entries = std::make_shared<std::vector<EntryInfo>>(own->file->Info().entries);
  entries_.Insert(own->name, entries, entries->size() * 2 * sizeof(EntryInfo));
}

Task<OpenFragments> FragmentCache::Open(const std::vector<Fragment>& fragments) {
  OpenFragments open(fragments.size());
  std::vector<Task<>> opening;
  for (size_t i = 0; i < fragments.size(); ++i) {
    open[i] = open_.Find(KeyInCache(fragments[i]));
    if (!open[i]) opening.push_back(OpenOne(fragments[i], open[i]));
  }
  co_await All(opening);
  co_return open;
}

std::string FragmentCache::EntryAt(const std::string& split, uint64_t offset) const {
  const std::shared_ptr<const std::vector<EntryInfo>> entries = entries_.Find(split);
  if (!entries) return "";
  for (const EntryInfo& entry : *entries) {
    if (offset - entry.offset < entry.bytes) return entry.name;
  }
  return "";
}

}  // namespace packseek
