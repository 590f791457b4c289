#include "collection/maintain/retention.h"

#include <set>

#include "collection/write/schema_limits.h"
#include "types/value.h"

namespace packseek {
namespace {

// In milliseconds. None if its time field does not tell.
std::optional<WideInt> LastDataTime(const Manifest& manifest, const Fragment& fragment) {
  constexpr int64_t kNanosPerMilli = 1'000'000;
  const CollectionField* field = manifest.FieldNamed(manifest.settings.time_field);
  const auto bounds = fragment.bounds.fields.find(manifest.settings.time_field);
  if (field == nullptr || bounds == fragment.bounds.fields.end() ||
      bounds->second.max.size() != sizeof(uint64_t))
    return std::nullopt;
  const Value last = {ParseFieldType(field->type).value_or(FieldType::kInt), bounds->second.max};
  const std::optional<WideInt> nanos =
      last.type == FieldType::kDate ? last.AsInteger() : ParseUnixTime(last.ToJson());
  return nanos ? std::optional(*nanos / kNanosPerMilli) : std::nullopt;
}

bool HasExpired(const Manifest& manifest, const Fragment& fragment, uint64_t now) {
  const std::optional<uint64_t> duration = manifest.RetentionOf(fragment.tenant);
  if (!duration) return false;
  const WideInt oldest_kept = WideInt{now} - *duration;
  return fragment.created < oldest_kept &&
         (manifest.settings.time_field.empty() ||
          LastDataTime(manifest, fragment).value_or(oldest_kept) < oldest_kept);
}

}  // namespace

Status CheckRetainedTenant(const std::string& tenant) {
  if (tenant.size() <= kLongestName) return OkStatus();
  return BadRequest("a tenant has over ", kLongestName, " bytes");
}

StatusOr<Outcome> SetRetention(Collection& collection, const std::string& tenant,
                               std::optional<uint64_t> duration) {
  RETURN_IF_ERROR(CheckRetainedTenant(tenant));
  return collection.Commit({"retain"}, [&](Draft& draft) {
    draft.next.retention[tenant] = duration.value_or(UINT64_MAX);
    draft.is_needless = draft.next.retention == draft.base.retention;
    return OkStatus();
  });
}

StatusOr<std::vector<Fragment>> FindExpired(Collection& collection, const Manifest& manifest) {
  if (manifest.retention.empty()) return std::vector<Fragment>();
  ASSIGN_OR_RETURN(std::vector<Fragment> fragments,
                   collection.Run(collection.catalog().FindAll(manifest.catalog)));
  const uint64_t now = collection.host().now();
  const uint64_t window = manifest.settings.window;
  std::set<std::string> kept;
  for (const Fragment& fragment : fragments) {
    if (!HasExpired(manifest, fragment, now)) kept.insert(fragment.PartitionKey(window));
  }
  std::erase_if(fragments,
                [&](const Fragment& each) { return kept.contains(each.PartitionKey(window)); });
  return fragments;
}

StatusOr<Outcome> DropExpired(Collection& collection) {
  return collection.Commit({"expire"}, [&](Draft& draft) -> Status {
    ASSIGN_OR_RETURN(const std::vector<Fragment> expired, FindExpired(collection, draft.base));
    for (const Fragment& fragment : expired) {
      draft.next.commit.rows_deleted += fragment.live_rows();
      draft.Remove(fragment);
    }
    draft.is_needless = expired.empty();
    return OkStatus();
  });
}

}  // namespace packseek
