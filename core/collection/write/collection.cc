#include "collection/write/collection.h"

#include <algorithm>

#include "base/codec/compression.h"
#include "collection/model/object_names.h"
#include "collection/write/catalog_editor.h"
#include "collection/write/layer_writer.h"
#include "collection/write/schema_limits.h"

namespace packseek {
namespace {

constexpr int kMostTries = 200;
// Besides those that a store makes for each call.
constexpr int kMostFailedTries = 3;

Status NoCollection() { return absl::NotFoundError("there is no collection here"); }

}  // namespace

std::string ReceiptName(const std::string& key, const Ulid& id) {
  return key.empty() ? Cat("commits/", id.text) : Cat("keys/", key);
}

StatusOr<std::optional<Manifest>> Collection::LatestIfAny() {
  ASSIGN_OR_RETURN(known_, Run(FindLatest(keys(), Freshness::kStrict, known_)));
  return known_;
}

StatusOr<Manifest> Collection::Version(std::optional<uint64_t> version) {
  if (version) return Run(FindVersion(keys(), Freshness::kStrict, version));
  ASSIGN_OR_RETURN(std::optional<Manifest> latest, LatestIfAny());
  if (!latest) return NoCollection();
  return *std::move(latest);
}

Ulid Collection::NewId(const Manifest& base) {
  last_id_time_ = std::max({host_.now(), base.commit.time + 1, base.fence, last_id_time_});
  return Ulid::Of(last_id_time_, host_.entropy(Ulid::kRandomBytes));
}

StatusOr<std::string> Collection::Sealed(const std::string& name, std::string_view plain) const {
  // Nobody could read it back.
  if (plain.size() > kLargestBlock) return BadInput(name, " would have over 256 MiB");
  ASSIGN_OR_RETURN(const Sealer sealer, Sealer::For(name, keys()));
  return sealer.Seal(plain);
}

StatusOr<uint64_t> Collection::PutSealed(const std::string& name, std::string_view plain) const {
  ASSIGN_OR_RETURN(std::string sealed, Sealed(name, plain));
  const Rope bytes(std::move(sealed));
  RETURN_IF_ERROR(store().Put(name, bytes, Scratch::Unbounded(), ObjectStore::Traffic::kIngest));
  return bytes.size();
}

Status Collection::CreateManifest(const std::string& name, const Manifest& manifest) const {
  RETURN_IF_ERROR(CheckMayWrite(manifest));
  ASSIGN_OR_RETURN(const std::string sealed, Sealed(name, EncodeStored(manifest)));
  if (sealed.size() >= Manifest::kLargest) return BadInput("a manifest may take at most 1 MiB");
  return store().Create(name, sealed);
}

Status Collection::CheckMayWrite(const Manifest& manifest) const {
  RETURN_IF_ERROR(manifest.CheckWriterLevel());
  if (manifest.arbiter == store().arbiter()) return OkStatus();
  const auto spell = [](const std::string& arbiter) {
    return arbiter.empty() ? "its store" : arbiter;
  };
  return BadRequest("its head is held by ", spell(manifest.arbiter), ", not by ",
                    spell(store().arbiter()), "; see --etcd, and `repair` to move it");
}

void Collection::UpdateHint(const Manifest& manifest) const {
  PutSealed(std::string(kHintName), EncodeStored(manifest)).IgnoreError();
}

Status Collection::CheckCanEstablish() {
  // A new catalog would leave those splits to gc.
  ASSIGN_OR_RETURN(const auto splits, store().List(kSplitFolder));
  ASSIGN_OR_RETURN(const std::optional<Manifest> meanwhile, LatestIfAny());
  if (meanwhile) return OkStatus();
  if (!splits.empty()) return Damaged("there are splits, but no catalog; `repair` rebuilds it");

  return store().CheckCreate(Cat(kTrialFolder, NewId({}).text));
}

Status Collection::Establish() {
  RETURN_IF_ERROR(LatestIfAny().status());
  if (!known_) RETURN_IF_ERROR(CheckCanEstablish());
  if (known_) return OkStatus();
  Manifest empty = {{.time = host_.now(), .id = NewId({}), .operation = "create"}};
  empty.arbiter = store().arbiter();
  Status created = CreateManifest(NumberedName(kManifestFolder, 0), empty);
  return absl::IsAlreadyExists(created) ? OkStatus() : created;
}

StatusOr<std::optional<LogEntry>> Collection::Receipt(const Manifest& manifest,
                                                      const Intent& intent) const {
  ASSIGN_OR_RETURN(const std::optional<std::string> receipt,
                   Run(manifest.receipts.Get(ReceiptName(intent.key, intent.id), keys())));
  if (receipt) return DecodeStored<LogEntry>(*receipt);
  if (intent.key.empty() && intent.id.time() < manifest.receipts_from)
    return absl::UnknownError("it was tried too long ago to tell whether it was committed");
  return std::nullopt;
}

Status Collection::WriteParts(Draft& draft) {
  Manifest& next = draft.next;
  ASSIGN_OR_RETURN(next.catalog, EditCatalog(*this, next, draft.fragments));
  RETURN_IF_ERROR(Settle(*this, next, next.aux));
  // Those before this one, whose own time is not yet known.
  RETURN_IF_ERROR(Settle(*this, next, next.receipts));
  next.commit.time = std::max({host_.now(), draft.base.commit.time + 1, last_id_time_});
  next.receipts.Change(ReceiptName(next.commit.key, next.commit.id), EncodeStored(next.commit));
  return OkStatus();
}

StatusOr<bool> Collection::Counts(Manifest& created) const {
  while (true) {
    const std::string name = NumberedName(kFloorFolder, created.floor.number + 1);
    ASSIGN_OR_RETURN(const std::optional<Manifest> floor, Run(ReadManifest(name, keys())));
    if (!floor) return created.floor.oldest_version <= created.version();
    created.floor = {created.floor.number + 1, floor->floor.oldest_version};
  }
}

// Random, so that writers that lost together do not come back together.
void Collection::Pause(int tries) const {
  constexpr uint64_t kLongest = 500;
  const uint64_t longest = std::min(uint64_t{4} << std::min(tries, 10), kLongest);
  host_.pause(Decoder(host_.entropy(4)).U32() % longest);
}

// Whenever it is not certain that a manifest counts, the receipts of the latest version tell.
StatusOr<Outcome> Collection::Commit(Intent intent, const Change& change) {
  if (intent.key.size() > kLongestName)
    return BadRequest("an id has over ", kLongestName, " bytes");
  enum class Step { kOver, kAgain };
  Outcome outcome;
  const auto try_on = [&](const Manifest& base) -> StatusOr<Step> {
    RETURN_IF_ERROR(CheckMayWrite(base));
    if (intent.id.empty()) intent.id = NewId(base);
    if (intent.may_have_landed || !intent.key.empty()) {
      ASSIGN_OR_RETURN(const std::optional<LogEntry> earlier, Receipt(base, intent));
      if (earlier)
        outcome = {earlier->id == intent.id ? Outcome::kCommitted : Outcome::kDoneBefore, *earlier};
      if (earlier) return Step::kOver;
    }
    Draft draft = {base, base};
    draft.next.commit = {base.version() + 1, 0, intent.id, intent.operation, intent.key};
    RETURN_IF_ERROR(change(draft));
    outcome = {Outcome::kNeedless, {base.version()}};
    if (draft.is_needless) return Step::kOver;
    RETURN_IF_ERROR(CheckSchemaChange(base, draft.next));
    RETURN_IF_ERROR(WriteParts(draft));

    // Even kAlreadyExists may be the answer to a second try of a call that had succeeded.
    intent.may_have_landed = true;
    const Status created =
        CreateManifest(NumberedName(kManifestFolder, draft.next.version()), draft.next);
    if (absl::IsAlreadyExists(created)) return Step::kAgain;
    RETURN_IF_ERROR(created);
    ASSIGN_OR_RETURN(const bool counts, Counts(draft.next));
    if (!counts) return Step::kAgain;
    UpdateHint(draft.next);
    outcome = {Outcome::kCommitted, draft.next.commit};
    known_ = std::move(draft.next);
    return Step::kOver;
  };

  std::optional<uint64_t> base_with_gap;
  for (int tries = 1, failed = 0; tries <= kMostTries; Pause(tries++)) {
    ASSIGN_OR_RETURN(const Manifest base, Version());
    const StatusOr<Step> step = try_on(base);
    if (step.ok() && *step == Step::kOver) return outcome;
    // A base may be so old by now that gc has removed its objects.
    const bool may_be_stale = absl::IsNotFound(step.status()) &&
                              std::exchange(base_with_gap, base.version()) != base.version();
    const bool may_pass = absl::IsUnavailable(step.status()) && ++failed < kMostFailedTries;
    if (!step.ok() && !may_be_stale && !may_pass) return step.status();
  }
  return absl::UnavailableError(Cat("other writers came first ", kMostTries, " times"));
}

}  // namespace packseek
