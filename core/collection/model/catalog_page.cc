#include "collection/model/catalog_page.h"

#include <algorithm>
#include <iterator>

#include "collection/model/object_names.h"

namespace packseek {

namespace {

constexpr size_t kDeepestPage = 16;

uint64_t FootprintOf(const CatalogPage& page) {
  constexpr uint64_t kBytesPerItem = 512;
  constexpr uint64_t kBytesPerMapEntry = 192;
  uint64_t bytes = kBytesPerItem * (page.fragments.size() + page.children.size());
  for (const Fragment& fragment : page.fragments)
    bytes += kBytesPerMapEntry * (fragment.bounds.fields.size() + fragment.labels.size());
  return bytes;
}

}  // namespace

Totals TotalsOf(std::span<const PageRef> pages) {
  Totals totals;
  for (const PageRef& page : pages) totals.Add(page.totals);
  return totals;
}

Task<std::shared_ptr<const CatalogPage>> CatalogReader::Read(const PageRef& ref) {
  if (std::shared_ptr<const CatalogPage> known = kept_.Find(ref.page.id.text)) co_return known;
  const std::string name = Cat(kPageFolder, ref.page.id.text);
  CatalogPage page = co_await ReadRecord<CatalogPage>(name, ref.page.all(), keys_);
  const uint64_t footprint = FootprintOf(page);
  co_return kept_.Insert(ref.page.id.text, std::make_shared<CatalogPage>(std::move(page)),
                         footprint);
}

Task<std::vector<Fragment>> CatalogReader::Find(const std::vector<PageRef>& root,
                                                const Test& may_match) {
  return FindUnder(root, {}, 0, may_match);
}

Task<std::vector<Fragment>> CatalogReader::FindAll(const std::vector<PageRef>& root) {
  const Test any = [](const Bounds& /*bounds*/) { return true; };
  std::vector<Fragment> all = co_await Find(root, any);
  co_return all;
}

Task<std::optional<Fragment>> CatalogReader::Get(const std::vector<PageRef>& root,
                                                 const Fragment& fragment, uint64_t window) {
  const std::string key = fragment.Key(window);
  std::shared_ptr<const CatalogPage> page = std::make_shared<CatalogPage>(CatalogPage{{}, root});
  for (size_t depth = 0; depth < kDeepestPage && !page->children.empty(); ++depth) {
    const auto after =
        std::partition_point(page->children.begin() + 1, page->children.end(),
                             [&](const PageRef& child) { return child.first_key <= key; });
    std::shared_ptr<const CatalogPage> child = co_await Read(after[-1]);
    page = std::move(child);
  }
  for (const Fragment& listed : page->fragments) {
    if (listed.id == fragment.id) co_return listed;
  }
  co_return std::nullopt;
}

// Each page has keys of its own, so a crafted catalog cannot lead to one by many ways.
Task<std::vector<Fragment>> CatalogReader::FindUnder(const std::vector<PageRef>& pages,
                                                     KeyRange keys, size_t depth,
                                                     const Test& may_match) {
  std::vector<Task<std::vector<Fragment>>> reads;
  for (size_t i = 0; i < pages.size(); ++i) {
    KeyRange own = {pages[i].first_key, keys.end};
    if (i + 1 < pages.size()) own.end = pages[i + 1].first_key;
    if (own.begin < keys.begin || own.empty() || depth == kDeepestPage)
      co_await Damaged("the pages of its catalog are out of order");
    if (may_match(pages[i].bounds)) reads.push_back(FindIn(pages[i], own, depth + 1, may_match));
  }
  std::vector<std::vector<Fragment>> lists = co_await All(reads);
  std::vector<Fragment> found;
  for (std::vector<Fragment>& list : lists)
    std::move(list.begin(), list.end(), std::back_inserter(found));
  co_return found;
}

Task<std::vector<Fragment>> CatalogReader::FindIn(const PageRef& ref, KeyRange keys, size_t depth,
                                                  const Test& may_match) {
  const std::shared_ptr<const CatalogPage> page = co_await Read(ref);
  std::vector<Fragment> found = co_await FindUnder(page->children, keys, depth, may_match);
  for (const Fragment& fragment : page->fragments) {
    if (may_match(fragment.bounds)) found.push_back(fragment);
  }
  co_return found;
}

}  // namespace packseek
