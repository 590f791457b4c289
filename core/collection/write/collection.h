#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>

#include "base/crypto/secret_key.h"
#include "base/workers.h"
#include "collection/model/manifest.h"
#include "collection/write/object_store.h"
#include "io/operation.h"

namespace packseek {

// What a host lends. No clock need be right for data to be safe.
struct CollectionHost {
  ObjectStore& store;
  const KeyProvider* keys = nullptr;
  Workers& workers;
  Scratch& scratch;
  Entropy entropy;
  std::function<uint64_t()> now;  // In milliseconds, as is a pause.
  std::function<void(uint64_t)> pause;
};

// The next version, while a change is being made to it.
struct Draft {
  void Put(const Fragment& fragment) { fragments[fragment.Key(next.settings.window)] = fragment; }
  void Remove(const Fragment& fragment) { fragments[fragment.Key(next.settings.window)].reset(); }

  // For new rows: takes those of their settings that are not yet settled.
  void Admit(const CollectionSettings& settings) {
    if (next.settings.time_field.empty()) next.settings.time_field = settings.time_field;
    if (base.catalog.empty()) next.settings.window = settings.window;
    next.is_dropped = false;
  }

  const Manifest& base;
  Manifest next;
  std::map<std::string, std::optional<Fragment>> fragments;  // Changes to the catalog, by key.
  bool is_needless = false;
};

// It is made again on each new base, until one is committed. Each object that it brings into use
// must have an id of at least the base's fence, as those from NewId do.
using Change = std::function<Status(Draft&)>;

struct Intent {
  std::string operation;
  Ulid id;                       // A new one by default.
  std::string key;               // Of commits with one key, only the first counts.
  bool may_have_landed = false;  // An earlier process has tried the same `id`.
};

struct Outcome {
  enum Kind { kCommitted, kNeedless, kDoneBefore };

  Kind kind = kCommitted;
  LogEntry commit;  // If it was needless, just the latest version.
};

// A collection as a writer sees it. Every change goes through its Commit. It is for one thread.
class Collection {
 public:
  explicit Collection(CollectionHost host) : host_(std::move(host)), catalog_(host_.keys) {}

  const CollectionHost& host() const { return host_; }
  ObjectStore& store() const { return host_.store; }
  const KeyProvider* keys() const { return host_.keys; }
  CatalogReader& catalog() { return catalog_; }

  template <typename T>
  auto Run(Task<T> task) const {
    return store().Run(std::move(task));
  }

  // None if there is no collection yet.
  StatusOr<std::optional<Manifest>> LatestIfAny();
  // Without a version, the latest.
  StatusOr<Manifest> Version(std::optional<uint64_t> version = std::nullopt);
  // Makes version 0, which is empty, unless there is a collection.
  Status Establish();

  StatusOr<Outcome> Commit(Intent intent, const Change& change);
  // What was committed under that key or id, if anything.
  StatusOr<std::optional<LogEntry>> Receipt(const Manifest& manifest, const Intent& intent) const;

  // Later than any that `base` has, and than its fence.
  Ulid NewId(const Manifest& base);
  StatusOr<std::string> Sealed(const std::string& name, std::string_view plain) const;
  // Returns its size.
  StatusOr<uint64_t> PutSealed(const std::string& name, std::string_view plain) const;
  Status CreateManifest(const std::string& name, const Manifest& manifest) const;
  // Readers do without it, so it may fail.
  void UpdateHint(const Manifest& manifest) const;

 private:
  // Fails unless this program, through this store, may write on top of `manifest`.
  Status CheckMayWrite(const Manifest& manifest) const;
  Status CheckCanEstablish();
  Status WriteParts(Draft& draft);
  // Whether the manifest that was just created is above the floor.
  StatusOr<bool> Counts(Manifest& created) const;
  void Pause(int tries) const;

  CollectionHost host_;
  CatalogReader catalog_;
  std::optional<Manifest> known_;
  uint64_t last_id_time_ = 0;
};

// Whether the fault is in the rows or the request, so that trying again would not help.
inline bool IsRefusal(const Status& status) {
  return absl::IsOutOfRange(status) || absl::IsInvalidArgument(status);
}

// Where the receipt of a commit is among a manifest's.
std::string ReceiptName(const std::string& key, const Ulid& id);
// That of a request, which shared its commit with others.
inline constexpr std::string_view kRequestReceipts = "requests/";
// That of the first commit which declared fields.
inline constexpr std::string_view kDeclarationReceipt = "declaration";

}  // namespace packseek
