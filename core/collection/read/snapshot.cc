#include "collection/read/snapshot.h"

#include <algorithm>

#include "base/features.h"
#include "collection/read/pruner.h"
#include "collection/read/schema_reader.h"
#include "collection/read/selector.h"
#include "collection/read/statistics.h"

namespace packseek {
namespace {

// As in a split: the text fields or, if there are none, the keywords.
std::vector<DefaultField> DefaultFieldsOf(const Manifest& manifest) {
  std::vector<DefaultField> fields;
  for (const FieldType type : {FieldType::kText, FieldType::kKeyword}) {
    if (!fields.empty()) break;
    for (const CollectionField& field : manifest.fields) {
      if (field.type == Name(type)) fields.push_back({field.name});
    }
  }
  return fields;
}

// Leaves those that have the first `wanted` rows. Returns how many rows the others have.
uint64_t KeepFirstRows(uint64_t wanted, std::vector<Fragment>& fragments) {
  uint64_t kept = 0;
  uint64_t dropped = 0;
  std::erase_if(fragments, [&](const Fragment& fragment) {
    const bool is_needed = kept < wanted;
    (is_needed ? kept : dropped) += fragment.live_rows();
    return !is_needed;
  });
  return dropped;
}

Task<std::unique_ptr<IndexSet>> OpenSnapshot(const KeyProvider* keys,
                                             std::optional<uint64_t> version) {
  Manifest manifest = co_await FindVersion(keys, Freshness::kQuick, version);
  co_return std::make_unique<Snapshot>(std::move(manifest), keys);
}

}  // namespace

IndexInfo Snapshot::Info() const {
  const Totals totals = TotalsOf(manifest_.catalog);
  IndexInfo info = {.format = "collection", .bytes = totals.bytes, .rows = totals.rows};
  info.fields = DescribeFields(manifest_.fields);
  for (FieldInfo& field : info.fields) {
    if (field.type.empty()) field.type = "null";
  }
  info.version = manifest_.version();
  return info;
}

std::string Snapshot::EntryAt(const std::string& file, uint64_t offset) const {
  return cache_->EntryAt(file, offset);
}

Task<std::vector<std::vector<FieldInfo>>> Snapshot::JsonPaths() {
  const std::vector<Fragment> fragments = co_await cache_->catalog().FindAll(manifest_.catalog);
  const OpenFragments open = co_await cache_->Open(fragments);
  std::vector<Task<std::vector<FieldInfo>>> reads;
  for (const std::shared_ptr<OpenFragment>& each : open)
    reads.push_back(each->file->JsonPaths().In(each->name));
  std::vector<std::vector<FieldInfo>> lists = co_await All(reads);
  co_return lists;
}

Task<std::vector<Fragment>> Snapshot::Candidates(const ParsedRequest& request) {
  const Selector selector = co_await Selector::Parse(request.asked.select);
  Pruner pruner(manifest_, request);
  const CatalogReader::Test may_match = [&](const Bounds& bounds) {
    return pruner.MayMatch(bounds);
  };
  std::vector<Fragment> fragments = co_await cache_->catalog().Find(manifest_.catalog, may_match);
  selector.KeepMatching(fragments);
  co_return fragments;
}

Task<FragmentChoice> Snapshot::Choose(const ParsedRequest& request) {
  std::vector<Fragment> candidates = co_await Candidates(request);
  FragmentChoice choice = {std::move(candidates)};
  choice.out_of = TotalsOf(manifest_.catalog).fragments;
  if (request.asked.explain && !tenant_.empty()) {
    const std::vector<Fragment> all = co_await cache_->catalog().FindAll(manifest_.catalog);
    choice.out_of = std::count_if(all.begin(), all.end(),
                                  [&](const Fragment& each) { return each.tenant == tenant_; });
  }
  if (!request.text && !request.where && request.sort.empty() && !request.has_aggregations())
    choice.unread_rows = KeepFirstRows(request.wanted(), choice.fragments);
  if (request.is_ranked && !choice.fragments.empty()) {
    const Selector selector = co_await Selector::Parse(request.asked.select);
    std::vector<Fragment> corpus = co_await cache_->catalog().FindAll(manifest_.catalog);
    selector.KeepMatching(corpus);
    if (corpus.size() > 1) choice.corpus = std::move(corpus);
  }
  co_return choice;
}

Task<std::vector<IndexSegment>> Snapshot::SegmentsOf(const std::vector<Fragment>& fragments,
                                                     const OpenFragments& open,
                                                     ParsedRequest& request) {
  if (request.default_fields.empty()) request.default_fields = DefaultFieldsOf(manifest_);
  const PackField no_field;
  std::vector<Task<std::vector<IndexSegment>>> opening;
  for (const std::shared_ptr<OpenFragment>& each : open)
    opening.push_back(each->file->Segments(request, no_field).In(each->name));
  std::vector<std::vector<IndexSegment>> opened = co_await All(opening);
  std::vector<IndexSegment> segments;
  for (size_t i = 0; i < opened.size(); ++i) {
    IndexSegment& segment = segments.emplace_back(std::move(opened[i].front()));
    segment.file = open[i]->name;
    segment.label.split = fragments[i].id.text;
  }
  segments.emplace_back().reader = NewSchemaReader(manifest_);
  co_return segments;
}

Task<TermStatistics> Snapshot::CountTerms(const FragmentChoice& share, ParsedRequest request,
                                          const TermStatistics& terms) {
  const OpenFragments corpus = co_await cache_->Open(share.corpus);
  FragmentStatistics statistics(corpus);
  for (const auto& field : terms.fields) {
    TermStatistics::OfField& counts = statistics.fields[field.first];
    for (const auto& term : field.second.rows_with) counts.rows_with[term.first] = 0;
  }
  request.statistics = &statistics;
  // Any fragment is likely to show what the other shares will ask for.
  const std::vector<Fragment>& sample = share.fragments.empty() ? share.corpus : share.fragments;
  const OpenFragments open = co_await cache_->Open(sample);
  const std::vector<IndexSegment> segments = co_await SegmentsOf(sample, open, request);
  co_await PlanSearch(segments, request);
  co_await statistics.Load();
  TermStatistics counted = {statistics.rows, std::move(statistics.fields)};
  co_return counted;
}

Task<SearchResult> Snapshot::SearchIn(const std::vector<Fragment>& fragments, ParsedRequest request,
                                      PartialResult* partial) {
  const OpenFragments open = co_await cache_->Open(fragments);
  const std::vector<IndexSegment> segments = co_await SegmentsOf(fragments, open, request);
  SearchResult result = co_await RunSearch(segments, request, partial);
  co_return result;
}

Task<SearchResult> Snapshot::Search(ParsedRequest request) {
  const FragmentChoice choice = co_await Choose(request);
  const OpenFragments corpus = co_await cache_->Open(choice.corpus);
  FragmentStatistics statistics(corpus);
  if (!corpus.empty()) request.statistics = &statistics;
  SearchResult result = co_await SearchIn(choice.fragments, request);
  choice.Complete(manifest_, result);
  co_return result;
}

void FragmentChoice::Complete(const Manifest& manifest, SearchResult& result) const {
  if (result.has_count) result.count += unread_rows;
  if (!result.plan) return;
  result.plan->steps.insert(result.plan->steps.begin(),
                            Cat("the catalog of version ", manifest.version(), " left ",
                                fragments.size(), " of ", out_of, " fragments"));
}

Task<std::unique_ptr<IndexSet>> OpenCollection(const KeyProvider* keys,
                                               std::optional<uint64_t> version) {
  if (!kFeatures.collections) return Lacking<std::unique_ptr<IndexSet>>();
  return OpenSnapshot(keys, version);
}

}  // namespace packseek
