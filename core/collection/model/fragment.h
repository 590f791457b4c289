#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "collection/model/stored_record.h"
#include "query/key_filter.h"

namespace packseek {

struct ObjectRef {
  Range all() const { return {0, size}; }

  Ulid id;
  uint64_t size = 0;
};
PACKSEEK_FORMAT_1(ObjectRef, it.id, it.size)

template <typename Visitor>
void VisitTags(ObjectRef& ref, Visitor& visit) {
  visit(1, ref.id);
  visit(2, ref.size);
}

// The least and the greatest key (types/key.h) of a field, each cut to kLongest bytes.
struct KeyBounds {
  static constexpr size_t kLongest = 32;

  KeyRange Keys() const;

  std::string min;
  std::string max;
};
PACKSEEK_FORMAT_1(KeyBounds, it.min, it.max)

template <typename Visitor>
void VisitTags(KeyBounds& bounds, Visitor& visit) {
  visit(1, bounds.min);
  visit(2, bounds.max);
}

// What is known of the values in some rows.
struct Bounds {
  std::map<std::string, KeyBounds> fields;
  bool are_complete = false;  // A field that has bounds, but is not listed, has no value there.
};
PACKSEEK_FORMAT_1(Bounds, it.fields, it.are_complete)

template <typename Visitor>
void VisitTags(Bounds& bounds, Visitor& visit) {
  visit(1, bounds.fields);
  visit(2, bounds.are_complete);
}

using Labels = std::map<std::string, std::string>;

// A split in a collection.
struct Fragment {
  uint64_t live_rows() const { return rows - deleted_rows; }
  // With `tenant` and `shard`.
  Labels AllLabels() const;

  // The catalog is in the order of these. Those of one partition begin alike.
  std::string PartitionKey(uint64_t window) const;
  std::string Key(uint64_t window) const { return PartitionKey(window) + origin.text + id.text; }

  Ulid id;
  Ulid origin;           // The id of the oldest batch in it.
  uint64_t created = 0;  // When the newest was, in milliseconds.
  std::string tenant;
  uint64_t shard = 0;
  Labels labels;
  uint64_t rows = 0;
  Bounds bounds;

  ObjectRef split;  // Named by `id`, unless it had to be uploaded again.
  uint64_t footer_start = 0;
  ObjectRef deletes;  // All its deleted rows, as a Roaring bitmap.
  uint64_t deleted_rows = 0;
};
PACKSEEK_FORMAT_1(Fragment, it.id, it.origin, it.created, it.tenant, it.shard, it.labels, it.rows,
                  it.bounds, it.split, it.footer_start, it.deletes, it.deleted_rows)

template <typename Visitor>
void VisitTags(Fragment& fragment, Visitor& visit) {
  visit(1, fragment.id);
  visit(2, fragment.origin);
  visit(3, fragment.created);
  visit(4, fragment.tenant);
  visit(5, fragment.shard);
  visit(6, fragment.labels);
  visit(7, fragment.rows);
  visit(8, fragment.bounds);
  visit(9, fragment.split);
  visit(10, fragment.footer_start);
  visit(11, fragment.deletes);
  visit(12, fragment.deleted_rows);
}

}  // namespace packseek
