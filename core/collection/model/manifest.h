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
#include "collection/model/collection_field.h"
#include "collection/model/file_map.h"

namespace packseek {

// All times are milliseconds since 1970.
struct CollectionSettings {
  static constexpr uint64_t kDefaultWindow = 6 * 3'600'000;

  bool operator==(const CollectionSettings& other) const = default;

  std::string time_field;
  uint64_t window = kDefaultWindow;  // Of a partition, by when its fragments were made.
};
PACKSEEK_FORMAT_1(CollectionSettings, it.time_field, it.window)

template <typename Visitor>
void VisitTags(CollectionSettings& settings, Visitor& visit) {
  visit(1, settings.time_field);
  visit(2, settings.window);
}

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
PACKSEEK_FORMAT_1(LogEntry, it.version, it.time, it.id, it.operation, it.key, it.rows_added,
                  it.rows_deleted)

template <typename Visitor>
void VisitTags(LogEntry& entry, Visitor& visit) {
  visit(1, entry.version);
  visit(2, entry.time);
  visit(3, entry.id);
  visit(4, entry.operation);
  visit(5, entry.key);
  visit(6, entry.rows_added);
  visit(7, entry.rows_deleted);
}

struct Floor {
  uint64_t number = 0;
  uint64_t oldest_version = 0;
};
PACKSEEK_FORMAT_1(Floor, it.number, it.oldest_version)

template <typename Visitor>
void VisitTags(Floor& floor, Visitor& visit) {
  visit(1, floor.number);
  visit(2, floor.oldest_version);
}

// The hint and each floor are a manifest too.
struct Manifest {
  static constexpr uint64_t kLargest = 1 << 20;
  static constexpr std::string_view kEveryTenant = "*";
  // The highest `writer_level` under which this program may change a collection.
  static constexpr uint64_t kWriterLevel = 0;

  uint64_t version() const { return commit.version; }
  // Null if there is none.
  const CollectionField* FieldNamed(std::string_view name) const;
  std::optional<uint64_t> RetentionOf(const std::string& tenant) const;
  // Fails if this program may only search this version.
  Status CheckWriterLevel() const;

  LogEntry commit;
  Floor floor;  // The latest that its writer knew of.
  // The next version may not begin to use an object from before this, as gc may be removing it.
  uint64_t fence = 0;

  CollectionSettings settings;
  std::map<std::string, uint64_t> retention;  // By tenant.
  std::vector<CollectionField> fields;
  std::vector<PageRef> catalog;
  FileMap aux;

  // A LogEntry for each key, and for each commit without one since `receipts_from`. That of an
  // `add` is its fragment's tombstone too: whatever becomes of that, it is not added again.
  FileMap receipts;
  uint64_t receipts_from = 0;

  bool is_dropped = false;  // It was emptied, and nothing has been added since.
  std::string arbiter;      // As in ObjectStore.

  // Raised by a commit that stores, in any object, a skippable member that writers must keep or
  // obey. An older program would drop that member, or collect the objects that it names.
  uint64_t writer_level = 0;
};
PACKSEEK_FORMAT_1(Manifest, it.commit, it.floor, it.fence, it.settings, it.retention, it.fields,
                  it.catalog, it.aux, it.receipts, it.receipts_from, it.is_dropped, it.arbiter)

template <typename Visitor>
void VisitTags(Manifest& manifest, Visitor& visit) {
  visit(1, manifest.commit);
  visit(2, manifest.floor);
  visit(3, manifest.fence);
  visit(4, manifest.settings);
  visit(5, manifest.retention);
  visit(6, manifest.fields);
  visit(7, manifest.catalog);
  visit(8, manifest.aux);
  visit(9, manifest.receipts);
  visit(10, manifest.receipts_from);
  visit(11, manifest.is_dropped);
  visit(12, manifest.arbiter);
  visit(13, manifest.writer_level);
}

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
