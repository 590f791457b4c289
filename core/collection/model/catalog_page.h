// The catalog is a tree of immutable pages, whose root is in the manifest. A leaf has fragments of
// one partition. A commit writes only the pages on the way to those that it changes.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "collection/model/fragment.h"
#include "collection/model/seal.h"
#include "io/named_cache.h"

namespace packseek {

struct Totals {
  void Add(const Totals& more) {
    fragments += more.fragments;
    rows += more.rows;
    bytes += more.bytes;
  }

  uint64_t fragments = 0;
  uint64_t rows = 0;  // That are not deleted.
  uint64_t bytes = 0;
};
PACKSEEK_FORMAT_1(Totals, it.fragments, it.rows, it.bytes)

template <typename Visitor>
void VisitTags(Totals& totals, Visitor& visit) {
  visit(1, totals.fragments);
  visit(2, totals.rows);
  visit(3, totals.bytes);
}

struct PageRef {
  ObjectRef page;
  std::string first_key;
  Totals totals;
  Bounds bounds;  // Of just the time field.
};
PACKSEEK_FORMAT_1(PageRef, it.page, it.first_key, it.totals, it.bounds)

template <typename Visitor>
void VisitTags(PageRef& ref, Visitor& visit) {
  visit(1, ref.page);
  visit(2, ref.first_key);
  visit(3, ref.totals);
  visit(4, ref.bounds);
}

Totals TotalsOf(std::span<const PageRef> pages);

// It has one of the two.
struct CatalogPage {
  std::vector<Fragment> fragments;
  std::vector<PageRef> children;
};
PACKSEEK_FORMAT_1(CatalogPage, it.fragments, it.children)

template <typename Visitor>
void VisitTags(CatalogPage& page, Visitor& visit) {
  visit(1, page.fragments);
  visit(2, page.children);
}

// Finds fragments in a catalog, and keeps its pages in the block cache. Any threads may use it.
class CatalogReader {
 public:
  using Test = std::function<bool(const Bounds&)>;

  explicit CatalogReader(const KeyProvider* keys) : keys_(keys) {}

  Task<std::shared_ptr<const CatalogPage>> Read(const PageRef& ref);
  void Forget() { kept_.Clear(); }

  // The fragments under `root` that pass `may_match`, in order. So must the pages above them.
  Task<std::vector<Fragment>> Find(const std::vector<PageRef>& root, const Test& may_match);
  Task<std::vector<Fragment>> FindAll(const std::vector<PageRef>& root);

  // The entry of `fragment` under `root`, which may have other deletes by now.
  Task<std::optional<Fragment>> Get(const std::vector<PageRef>& root, const Fragment& fragment,
                                    uint64_t window);

 private:
  Task<std::vector<Fragment>> FindUnder(const std::vector<PageRef>& pages, KeyRange keys,
                                        size_t depth, const Test& may_match);
  Task<std::vector<Fragment>> FindIn(const PageRef& ref, KeyRange keys, size_t depth,
                                     const Test& may_match);

  const KeyProvider* keys_;
  NamedCache<const CatalogPage> kept_;
};

}  // namespace packseek
