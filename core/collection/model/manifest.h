// A version of a collection, and how the latest is found with nothing but GET.
//
// A commit creates the next numbered manifest, if that name is free. Before gc frees any name, it
// creates the next numbered floor, which is never removed. A manifest below the floor counts for
// nothing, as a stalled writer may have created it anew.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "collection/model/catalog_page.h"
#include "collection/model/file_map.h"
#include "packseek/index_info.h"

namespace packseek {

PACKSEEK_MEMBERS(FieldInfo, name, type, tokenizer, index)

// All times are milliseconds since 1970.
struct CollectionSettings {
  static constexpr uint64_t kDefaultWindow = 6 * 3'600'000;

  std::string time_field;
  uint64_t window = kDefaultWindow;  // Of a partition, by when its fragments were made.
};
PACKSEEK_MEMBERS(CollectionSettings, time_field, window)

// What one commit did.
struct LogEntry {
  uint64_t version = 0;
  uint64_t time = 0;
  Ulid id;
  std::string operation;
  std::string key;  // The caller's, by which a retry counts once.
  uint64_t rows_added = 0;
  uint64_t rows_deleted = 0;
};
PACKSEEK_MEMBERS(LogEntry, version, time, id, operation, key, rows_added, rows_deleted)

struct Floor {
  uint64_t number = 0;
  uint64_t oldest_version = 0;
};
PACKSEEK_MEMBERS(Floor, number, oldest_version)

// The hint and each floor are a manifest too.
struct Manifest {
  static constexpr uint64_t kLargest = 1 << 20;
  static constexpr std::string_view kEveryTenant = "*";

  uint64_t version() const { return commit.version; }
  // Null if there is none.
  const FieldInfo* FieldNamed(std::string_view name) const;
  std::optional<uint64_t> RetentionOf(const std::string& tenant) const;

  LogEntry commit;
  Floor floor;  // The latest that its writer knew of.
  // The next version may not begin to use an object from before this, as gc may be removing it.
  uint64_t fence = 0;

  CollectionSettings settings;
  std::map<std::string, uint64_t> retention;  // By tenant.
  std::vector<FieldInfo> fields;              // One that has been only null has no type yet.
  std::vector<PageRef> catalog;
  FileMap aux;

  // A LogEntry for each key, and for each commit without one since `receipts_from`. That of an
  // `add` is its fragment's tombstone too: whatever becomes of that, it is not added again.
  FileMap receipts;
  uint64_t receipts_from = 0;

  bool is_dropped = false;  // It was emptied, and nothing has been added since.
  std::string arbiter;      // As in ObjectStore.
};
PACKSEEK_MEMBERS(Manifest, commit, floor, fence, settings, retention, fields, catalog, aux,
                 receipts, receipts_from, is_dropped, arbiter)

// None if there is no such object.
Task<std::optional<Manifest>> ReadManifest(std::string name, const KeyProvider* keys);

enum class Freshness {
  kQuick,   // In two round trips. While gc runs, a stale hint may pass for the latest.
  kStrict,  // No commit that was acknowledged before the call is newer.
};

// Goes on from `known` or, without that, from the hint. None if there is no collection.
Task<std::optional<Manifest>> FindLatest(const KeyProvider* keys, Freshness freshness,
                                         std::optional<Manifest> known = std::nullopt);

// Without `version`, the latest.
Task<Manifest> FindVersion(const KeyProvider* keys, Freshness freshness,
                           std::optional<uint64_t> version);

}  // namespace packseek
