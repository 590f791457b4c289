#include "collection/write/catalog_editor.h"

#include <algorithm>

#include "collection/model/object_names.h"

namespace packseek {
namespace {

using Changes = std::map<std::string, std::optional<Fragment>>;
using PageRefs = std::vector<PageRef>;

constexpr size_t kMostChildPages = 128;
constexpr size_t kLeafBytes = 64 << 10;

// Into as few parts as have at most `most` items, all of about one size.
template <typename T>
std::vector<std::span<const T>> Evenly(std::span<const T> items, size_t most) {
  std::vector<std::span<const T>> parts;
  for (size_t left = DivideRoundingUp(items.size(), most); left > 0; --left) {
    parts.push_back(items.first(items.size() / left));
    items = items.subspan(parts.back().size());
  }
  return parts;
}

// Those of `field` over all `items`, if each has some.
template <typename T>
Bounds CommonBounds(std::span<const T> items, const std::string& field) {
  Bounds all;
  for (const T& item : items) {
    const auto own = item.bounds.fields.find(field);
    if (own == item.bounds.fields.end()) return {};
    KeyBounds& bounds = all.fields.try_emplace(field, own->second).first->second;
    bounds = {std::min(bounds.min, own->second.min), std::max(bounds.max, own->second.max)};
  }
  return all;
}

class CatalogEditor {
 public:
  CatalogEditor(Collection& collection, const Manifest& manifest, const Changes& changes)
      : collection_(collection), manifest_(manifest), next_(changes.begin()), end_(changes.end()) {}

  StatusOr<PageRefs> EditRoot() {
    PageRefs root;
    RETURN_IF_ERROR(manifest_.catalog.empty() ? EditLeaf(nullptr, {}, std::nullopt, root)
                                              : Edit(manifest_.catalog, std::nullopt, root));
    while (root.size() > kMostChildPages)
      RETURN_IF_ERROR(WriteParents(std::exchange(root, {}), root));
    return root;
  }

 private:
  using Limit = std::optional<std::string_view>;

  bool HasChangeBelow(Limit limit) const {
    return next_ != end_ && (!limit || next_->first < *limit);
  }

  // These take the changes whose keys are below `limit`, and append what replaces the pages.
  Status Edit(const PageRefs& pages, Limit limit, PageRefs& out) {
    for (size_t i = 0; i < pages.size(); ++i) {
      const Limit own_limit = i + 1 < pages.size() ? Limit(pages[i + 1].first_key) : limit;
      if (!HasChangeBelow(own_limit)) {
        out.push_back(pages[i]);
        continue;
      }
      ASSIGN_OR_RETURN(const auto page, collection_.Run(collection_.catalog().Read(pages[i])));
      if (page->children.empty()) {
        RETURN_IF_ERROR(EditLeaf(&pages[i], page->fragments, own_limit, out));
        continue;
      }
      PageRefs children;
      RETURN_IF_ERROR(Edit(page->children, own_limit, children));
      RETURN_IF_ERROR(WriteParents(children, out));
    }
    return OkStatus();
  }

  Status EditLeaf(const PageRef* leaf, const std::vector<Fragment>& old, Limit limit,
                  PageRefs& out) {
    const uint64_t window = manifest_.settings.window;
    std::map<std::string, Fragment> all;
    for (const Fragment& fragment : old) all[fragment.Key(window)] = fragment;
    const std::string old_partition = old.empty() ? "" : old.front().PartitionKey(window);
    bool is_untouched = !old.empty();
    for (; HasChangeBelow(limit); ++next_) {
      const auto& [key, fragment] = *next_;
      is_untouched &= !key.starts_with(old_partition);
      all.erase(key);
      if (fragment) all[key] = *fragment;
    }

    std::map<std::string, std::vector<Fragment>> partitions;
    for (auto& entry : all)
      partitions[entry.second.PartitionKey(window)].push_back(std::move(entry.second));
    for (const auto& [partition, fragments] : partitions) {
      if (is_untouched && partition == old_partition) {
        out.push_back(*leaf);
      } else {
        RETURN_IF_ERROR(WriteLeaves(fragments, out));
      }
    }
    return OkStatus();
  }

  Status WriteLeaves(const std::vector<Fragment>& fragments, PageRefs& out) {
    const size_t leaves = DivideRoundingUp(EncodeStored(fragments).size(), kLeafBytes);
    for (const auto part :
         Evenly<Fragment>(fragments, DivideRoundingUp(fragments.size(), leaves))) {
      PageRef ref = {.first_key = part.front().Key(manifest_.settings.window),
                     .bounds = CommonBounds(part, manifest_.settings.time_field)};
      for (const Fragment& each : part) ref.totals.Add({1, each.live_rows(), each.split.size});
      RETURN_IF_ERROR(Write({.fragments = {part.begin(), part.end()}}, std::move(ref), out));
    }
    return OkStatus();
  }

  Status WriteParents(const PageRefs& children, PageRefs& out) {
    for (const auto part : Evenly<PageRef>(children, kMostChildPages)) {
      PageRef ref = {{},
                     part.front().first_key,
                     TotalsOf(part),
                     CommonBounds(part, manifest_.settings.time_field)};
      RETURN_IF_ERROR(Write({.children = {part.begin(), part.end()}}, std::move(ref), out));
    }
    return OkStatus();
  }

  Status Write(CatalogPage page, PageRef ref, PageRefs& out) {
    ref.page.id = collection_.NewId(manifest_);
    ASSIGN_OR_RETURN(ref.page.size, collection_.PutSealed(Cat(kPageFolder, ref.page.id.text),
                                                          EncodeStored(std::move(page))));
    out.push_back(std::move(ref));
    return OkStatus();
  }

  Collection& collection_;
  const Manifest& manifest_;
  Changes::const_iterator next_;
  Changes::const_iterator end_;
};

}  // namespace

StatusOr<PageRefs> EditCatalog(Collection& collection, const Manifest& manifest,
                               const Changes& changes) {
  return CatalogEditor(collection, manifest, changes).EditRoot();
}

}  // namespace packseek
