#include "collection/maintain/compaction.h"

#include <algorithm>
#include <tuple>

#include "collection/read/open_fragment.h"
#include "collection/write/deletes.h"
#include "collection/write/layer_writer.h"
#include "collection/write/merge.h"

namespace packseek {
namespace {

using Fragments = std::vector<Fragment>;

// Below this, a fragment costs a search more in requests than rewriting it ever does.
constexpr uint64_t kSmallBytes = 4 << 20;
// Each tier is that many times larger than the last, and that many of its fragments make a merge.
constexpr uint64_t kTierFactor = 4;
constexpr size_t kMostSources = 32;
constexpr uint64_t kMostMergedBytes = 1 << 30;

uint64_t LiveBytes(const Fragment& fragment) {
  return static_cast<uint64_t>(WideInt{fragment.split.size} * fragment.live_rows() /
                               std::max<uint64_t>(fragment.rows, 1));
}

int TierOf(const Fragment& fragment) {
  int tier = 0;
  for (uint64_t bytes = LiveBytes(fragment); bytes >= kSmallBytes; bytes /= kTierFactor) ++tier;
  return tier;
}

bool IsDue(std::span<const Fragment> group, int tier, bool is_full) {
  const auto peers =
      static_cast<uint64_t>(std::count_if(group.begin(), group.end(), [&](const Fragment& each) {
        return is_full || TierOf(each) == tier;
      }));
  return peers >= (is_full || tier == 0 ? 2 : kTierFactor);
}

bool IsDueAlone(const Fragment& fragment, bool is_full) {
  const bool is_cheap = is_full || TierOf(fragment) == 0;
  return is_cheap ? fragment.deleted_rows > 0 : fragment.deleted_rows >= fragment.rows / 10;
}

// Only neighbours merge, so that rows keep their order. Each stretch ends with the last fragment
// of the highest tier that is left, and the smaller ones in it are swept along.
void PlanSeries(std::span<const Fragment> rest, bool is_full, std::vector<Fragments>& merges) {
  while (!rest.empty()) {
    const auto highest = std::max_element(
        rest.rbegin(), rest.rend(),
        [&](const auto& a, const auto& b) { return !is_full && TierOf(a) < TierOf(b); });
    const int tier = TierOf(*highest);
    std::span<const Fragment> stretch = rest.first(rest.rend() - highest);
    rest = rest.subspan(stretch.size());

    while (!stretch.empty()) {
      size_t count = 1;
      uint64_t bytes = LiveBytes(stretch[0]);
      uint64_t rows = stretch[0].rows;
      while (count < std::min(stretch.size(), kMostSources) &&
             (bytes += LiveBytes(stretch[count])) <= kMostMergedBytes &&
             (rows += stretch[count].rows) <= INT32_MAX)
        ++count;
      const bool is_due = IsDue(stretch.first(count), tier, is_full);
      if (!is_due) count = 1;
      if (is_due || IsDueAlone(stretch[0], is_full))
        merges.emplace_back(stretch.data(), stretch.data() + count);
      stretch = stretch.subspan(count);
    }
  }
}

// What has been deleted in the sources since they were merged, as rows of the merged fragment. None
// if a source is gone, since its rows may then be in another fragment by now.
StatusOr<std::optional<RowSet>> CarryDeletes(Collection& collection, const Fragments& sources,
                                             const std::vector<RowSet>& dropped, Draft& draft) {
  RowSet carried;
  uint64_t first_row = 0;
  for (size_t i = 0; i < sources.size(); ++i) {
    ASSIGN_OR_RETURN(const std::optional<Fragment> current,
                     collection.Run(collection.catalog().Get(draft.base.catalog, sources[i],
                                                             draft.base.settings.window)));
    if (!current) return std::nullopt;
    ASSIGN_OR_RETURN(const RowSet deleted,
                     collection.Run(ReadDeletes(*current, collection.keys())));
    std::vector<uint32_t> rows = (deleted - dropped[i]).ToVector();
    for (uint32_t& row : rows) row = first_row + row - dropped[i].CountBelow(row);
    carried.Add(rows);
    first_row += sources[i].live_rows();
    draft.Remove(*current);
  }
  return carried;
}

StatusOr<Outcome> Merge(Collection& collection, const Manifest& base, const Fragments& sources) {
  const Fragment& first = sources.front();
  NewFragment merged = {
      {{collection.NewId(base), first.origin, 0, first.tenant, first.shard, first.labels},
       base.settings}};
  Fragment& fragment = merged.record.fragment;
  std::vector<RowSet> dropped;
  for (const Fragment& source : sources) {
    fragment.created = std::max(fragment.created, source.created);
    merged.record.sources.push_back({source.id, source.deletes.id});
    ASSIGN_OR_RETURN(dropped.emplace_back(),
                     collection.Run(ReadDeletes(source, collection.keys())));
  }
  RETURN_IF_ERROR(MergeFragments(collection, sources, base.fields, merged));
  RETURN_IF_ERROR(merged.UploadFor(base, collection, ObjectStore::Traffic::kMerge));

  ASSIGN_OR_RETURN(
      const Outcome outcome, collection.Commit({"compact"}, [&](Draft& draft) -> Status {
        ASSIGN_OR_RETURN(const auto carried, CarryDeletes(collection, sources, dropped, draft));
        draft.is_needless = !carried;
        if (!carried) return OkStatus();
        RETURN_IF_ERROR(merged.UploadFor(draft.base, collection, ObjectStore::Traffic::kMerge));
        return SetDeletes(collection, fragment, *carried, draft);
      }));
  if (outcome.kind == Outcome::kNeedless) merged.Discard(collection);
  return outcome;
}

// Rows that no one split can hold must not keep the others from merging, so they are tried in
// halves.
Status MergeWhatFits(Collection& collection, const Manifest& base, const Fragments& sources,
                     Compacted& done) {
  if (sources.size() == 1 && sources[0].deleted_rows == 0) return OkStatus();
  const StatusOr<Outcome> outcome = Merge(collection, base, sources);
  if (IsRefusal(outcome.status())) {
    done.refusal = At(Cat("fragment ", sources[0].id.text, " cannot be merged"), outcome.status());
    if (sources.size() == 1) return OkStatus();
    const auto middle = sources.begin() + static_cast<ptrdiff_t>(sources.size() / 2);
    RETURN_IF_ERROR(MergeWhatFits(collection, base, {sources.begin(), middle}, done));
    return MergeWhatFits(collection, base, {middle, sources.end()}, done);
  }
  RETURN_IF_ERROR(outcome.status());
  if (outcome->kind == Outcome::kNeedless) return OkStatus();
  ++done.merges;
  done.fragments_merged += sources.size();
  for (const Fragment& source : sources) done.rows_dropped += source.deleted_rows;
  return OkStatus();
}

// Returns whether another round may find more to do.
StatusOr<bool> MergeAllDue(Collection& collection, const Manifest& base, uint64_t start,
                           bool is_full, Compacted& done) {
  ASSIGN_OR_RETURN(Fragments fragments, collection.Run(collection.catalog().FindAll(base.catalog)));
  // Otherwise steady ingest could keep it going for ever.
  std::erase_if(fragments,
                [&](const Fragment& fragment) { return fragment.origin.time() > start; });
  const std::vector<Fragments> merges = PlanMerges(base, fragments, is_full);
  const uint64_t merged_before = done.merges;
  done.refusal = OkStatus();
  for (const Fragments& sources : merges)
    RETURN_IF_ERROR(MergeWhatFits(collection, base, sources, done));
  return done.refusal.ok() ? !merges.empty() : done.merges > merged_before;
}

}  // namespace

std::vector<Fragments> PlanMerges(const Manifest& manifest, const Fragments& fragments,
                                  bool is_full) {
  // Retention drops whole partitions, so where it applies, their rows stay apart.
  std::map<std::pair<Labels, std::string>, Fragments> series;
  for (const Fragment& fragment : fragments) {
    const bool expires = manifest.RetentionOf(fragment.tenant).has_value();
    series[{fragment.AllLabels(), expires ? fragment.PartitionKey(manifest.settings.window) : ""}]
        .push_back(fragment);
  }
  std::vector<Fragments> merges;
  for (const auto& entry : series) PlanSeries(entry.second, is_full, merges);
  return merges;
}

StatusOr<Compacted> Compact(Collection& collection, bool is_full) {
  constexpr int kMostRounds = 12;
  Compacted done;
  ASSIGN_OR_RETURN(Manifest base, collection.Version());
  const uint64_t start = base.commit.time;
  for (int round = 0; round < kMostRounds; ++round) {
    const StatusOr<bool> has_more = MergeAllDue(collection, base, start, is_full, done);
    const uint64_t tried = base.version();
    ASSIGN_OR_RETURN(base, collection.Version());
    // gc may have removed what was being read.
    if (absl::IsNotFound(has_more.status()) && base.floor.oldest_version > tried) continue;
    RETURN_IF_ERROR(has_more.status());
    if (!*has_more) break;
  }
  ASSIGN_OR_RETURN(const Outcome folded, collection.Commit({"compact"}, [&](Draft& draft) {
    draft.is_needless = draft.base.aux.layers.size() < 2;
    return draft.is_needless ? OkStatus() : Fold(collection, draft.next, draft.next.aux);
  }));
  done.version = folded.commit.version;
  return done;
}

}  // namespace packseek
