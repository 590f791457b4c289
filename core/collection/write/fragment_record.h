// Each fragment's split holds a record of itself, from which a lost catalog can be rebuilt.
#pragma once

#include <string>
#include <vector>

#include "build/build_plan.h"
#include "collection/write/collection.h"

namespace packseek {

struct MergedFrom {
  Ulid fragment;
  Ulid deletes;  // The log whose rows were dropped.
};
PACKSEEK_FORMAT_1(MergedFrom, it.fragment, it.deletes)

template <typename Visitor>
void VisitTags(MergedFrom& source, Visitor& visit) {
  visit(1, source.fragment);
  visit(2, source.deletes);
}

struct FragmentRecord {
  Fragment fragment;  // In the split, without what only the finished file can tell.
  CollectionSettings settings;
  std::vector<CollectionField> fields;
  std::string key;  // As in Intent.
  std::vector<MergedFrom> sources;
};
PACKSEEK_FORMAT_1(FragmentRecord, it.fragment, it.settings, it.fields, it.key, it.sources)

template <typename Visitor>
void VisitTags(FragmentRecord& record, Visitor& visit) {
  visit(1, record.fragment);
  visit(2, record.settings);
  visit(3, record.fields);
  visit(4, record.key);
  visit(5, record.sources);
}

// A fragment that is built, but perhaps not yet in the store.
struct NewFragment {
  // Fills in the rows, the bounds and the fields, and returns the record as its split holds it.
  std::string Describe(const SplitFacts& facts);
  // Takes the split that holds that.
  Status Adopt(Collection& collection, Rope split);
  // Uploads it, unless it is there under a name that `base` allows.
  Status UploadFor(const Manifest& base, Collection& collection, ObjectStore::Traffic traffic);
  // For one that another process uploaded, in case gc fences its name off.
  Status Download(Collection& collection);
  // For one that is certain never to be committed. Otherwise gc would remove it later.
  void Discard(Collection& collection);

  FragmentRecord record;
  Rope bytes;  // As they are stored.
};

StatusOr<FragmentRecord> ReadFragmentRecord(Collection& collection, const ObjectRef& split);

}  // namespace packseek
