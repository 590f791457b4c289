#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "collection/model/record.h"
#include "query/key_filter.h"

namespace packseek {

struct ObjectRef {
  Range all() const { return {0, size}; }

  Ulid id;
  uint64_t size = 0;
};
PACKSEEK_MEMBERS(ObjectRef, id, size)

// The least and the greatest key (types/key.h) of a field, each cut to kLongest bytes.
struct KeyBounds {
  static constexpr size_t kLongest = 32;

  KeyRange Keys() const;

  std::string min;
  std::string max;
};
PACKSEEK_MEMBERS(KeyBounds, min, max)

// What is known of the values in some rows.
struct Bounds {
  std::map<std::string, KeyBounds> fields;
  bool are_complete = false;  // A field that has bounds, but is not listed, has no value there.
};
PACKSEEK_MEMBERS(Bounds, fields, are_complete)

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
PACKSEEK_MEMBERS(Fragment, id, origin, created, tenant, shard, labels, rows, bounds, split,
                 footer_start, deletes, deleted_rows)

}  // namespace packseek
