#include "collection/model/manifest.h"

#include <algorithm>

#include "collection/model/object_names.h"

namespace packseek {
namespace {

using MaybeManifest = std::optional<Manifest>;

StatusOr<MaybeManifest> ParseManifest(std::string_view name, std::string_view bytes,
                                      const KeyProvider* keys) {
  // Some hosts answer for any missing file with a page.
  if (bytes.empty() || bytes.starts_with('<')) return std::nullopt;
  ASSIGN_OR_RETURN(const std::string plain, Unseal(name, 0, bytes, keys));
  ASSIGN_OR_RETURN(Manifest manifest, DecodeStored<Manifest>(plain));
  if (manifest.settings.window == 0) return Damaged("its partitions have no length");
  return manifest;
}

Task<MaybeManifest> ProbeManifest(std::string_view name, const KeyProvider* keys) {
  const Reply reply = co_await Ask(Range::Sized(0, Manifest::kLargest));
  StatusOr<MaybeManifest> manifest = ParseManifest(name, reply.bytes.view(), keys);
  // It only saves time.
  if (name == kHintName && absl::IsDataLoss(manifest.status())) co_return std::nullopt;
  co_await manifest.status();
  co_return *std::move(manifest);
}

Task<MaybeManifest> ReadFloorAfter(const MaybeManifest& known, const KeyProvider* keys) {
  return ReadManifest(NumberedName(kFloorFolder, known ? known->floor.number + 1 : 1), keys);
}

// `later` is the next floor, or the next version.
void Advance(MaybeManifest& known, Manifest later, bool is_floor) {
  Floor floor = known ? known->floor : Floor();
  if (is_floor) {
    floor = {floor.number + 1, later.floor.oldest_version};
  } else if (later.floor.number > floor.number) {
    floor = later.floor;
  }
  if (!known || later.version() > known->version()) known = std::move(later);
  known->floor = floor;
}

}  // namespace

const CollectionField* Manifest::FieldNamed(std::string_view name) const {
  const auto field = std::find_if(fields.begin(), fields.end(),
                                  [&](const CollectionField& each) { return each.name == name; });
  return field == fields.end() ? nullptr : &*field;
}

std::optional<uint64_t> Manifest::RetentionOf(const std::string& tenant) const {
  auto entry = retention.find(tenant);
  if (entry == retention.end()) entry = retention.find(std::string(kEveryTenant));
  const bool is_for_ever = entry == retention.end() || entry->second == UINT64_MAX;
  return is_for_ever ? std::nullopt : std::optional(entry->second);
}

Status Manifest::CheckWriterLevel() const {
  if (writer_level <= kWriterLevel) return OkStatus();
  return Unsupported("changing a newer packseek's collection, of writer level ", writer_level, ",");
}

Task<MaybeManifest> ReadManifest(std::string name, const KeyProvider* keys) {
  MaybeManifest manifest = co_await ProbeManifest(name, keys).In(name);
  co_return manifest;
}

Task<MaybeManifest> FindLatest(const KeyProvider* keys, Freshness freshness, MaybeManifest known) {
  constexpr uint64_t kMostProbes = 32;
  if (!known) {
    MaybeManifest hint = co_await ReadManifest(std::string(kHintName), keys);
    known = std::move(hint);
  }
  for (uint64_t count = 1;; count = std::min(4 * count, kMostProbes)) {
    const uint64_t next = known ? known->version() + 1 : 0;
    std::vector<Task<MaybeManifest>> probes;
    for (uint64_t i = 0; i < count; ++i)
      probes.push_back(ReadManifest(NumberedName(kManifestFolder, next + i), keys));
    if (freshness == Freshness::kQuick) probes.push_back(ReadFloorAfter(known, keys));
    std::vector<MaybeManifest> found = co_await All(probes);
    // Only a floor that is missing afterwards proves that gc had not touched those names.
    if (freshness == Freshness::kStrict) {
      MaybeManifest floor = co_await ReadFloorAfter(known, keys);
      found.push_back(std::move(floor));
    }

    if (MaybeManifest& floor = found.back()) {
      Advance(known, *std::move(floor), /*is_floor=*/true);
      continue;
    }
    for (uint64_t i = 0; i < count; ++i) {
      MaybeManifest& manifest = found[i];
      if (!manifest) co_return known;
      if (manifest->version() != next + i)
        co_await Damaged("version ", next + i, " is misnumbered");
      Advance(known, *std::move(manifest), /*is_floor=*/false);
    }
  }
}

Task<Manifest> FindVersion(const KeyProvider* keys, Freshness freshness,
                           std::optional<uint64_t> version) {
  // It is read first, so that the floor is known to have been below it at the time.
  MaybeManifest wanted;
  if (version) {
    MaybeManifest found = co_await ReadManifest(NumberedName(kManifestFolder, *version), keys);
    wanted = std::move(found);
  }
  const MaybeManifest found = co_await FindLatest(keys, freshness);
  if (!found) co_await absl::NotFoundError("there is no collection here");
  const Manifest latest = found.value_or(Manifest());
  if (!version || version == latest.version()) co_return latest;
  if (!wanted || *version < latest.floor.oldest_version) {
    co_await BadRequest("there is no version ", *version, "; those kept are ",
                        latest.floor.oldest_version, " to ", latest.version());
  }
  co_return std::move(wanted).value_or(Manifest());
}

}  // namespace packseek
