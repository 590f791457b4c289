#include "collection/snapshot.h"

#include <algorithm>

#include "collection/pruner.h"
#include "collection/schema_target.h"
#include "collection/selector.h"
#include "collection/statistics.h"

namespace packseek {
namespace {

// As in a split: the text fields or, if there are none, the keywords.
std::vector<DefaultField> DefaultFieldsOf(const Manifest& manifest) {
  std::vector<DefaultField> fields;
  for (const FieldType type : {FieldType::kText, FieldType::kKeyword}) {
    if (!fields.empty()) break;
    for (const FieldInfo& field : manifest.fields) {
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

}  // namespace

IndexInfo Snapshot::Info() const {
  const Totals totals = TotalsOf(manifest_.catalog);
  IndexInfo info = {.format = "collection", .bytes = totals.bytes, .rows = totals.rows};
  info.fields = manifest_.fields;
  for (FieldInfo& field : info.fields) {
    if (field.type.empty()) field.type = "null";
  }
  info.version = manifest_.version();
  return info;
}

std::string Snapshot::EntryAt(const std::string& file, uint64_t offset) const {
  for (const auto& entry : open_) {
    if (entry.second->name == file) return entry.second->file->EntryAt(offset);
  }
  return "";
}

Task<std::shared_ptr<OpenFragment>> Snapshot::Open(const Fragment& fragment, uint64_t cache_bytes) {
  if (const auto known = open_.find(fragment.id); known != open_.end()) co_return known->second;
  const std::shared_ptr<OpenFragment> open =
      co_await OpenFragment::Open(fragment, keys_, cache_bytes);
  // Several searches may be opening it. The first to finish wins.
  co_return open_.try_emplace(fragment.id, open).first->second;
}

Task<Snapshot::OpenFragments> Snapshot::OpenAll(const std::vector<Fragment>& fragments) {
  constexpr size_t kMostKeptOpen = 256;
  const uint64_t share = CacheShare(cache_bytes_, TotalsOf(manifest_.catalog).fragments);
  std::vector<Task<std::shared_ptr<OpenFragment>>> opening;
  opening.reserve(fragments.size());
  for (const Fragment& fragment : fragments) opening.push_back(Open(fragment, share));
  OpenFragments open = co_await All(opening);
  if (open_.size() > kMostKeptOpen)
    std::erase_if(open_, [](const auto& entry) { return entry.second.use_count() == 1; });
  co_return open;
}

Task<std::vector<std::vector<FieldInfo>>> Snapshot::JsonPaths() {
  const std::vector<Fragment> fragments = co_await catalog_.FindAll(manifest_.catalog);
  const OpenFragments open = co_await OpenAll(fragments);
  std::vector<Task<std::vector<FieldInfo>>> reads;
  for (const std::shared_ptr<OpenFragment>& each : open)
    reads.push_back(each->file->JsonPaths().In(each->name));
  std::vector<std::vector<FieldInfo>> lists = co_await All(reads);
  co_return lists;
}

Task<std::vector<Fragment>> Snapshot::Selected(const SearchRequest& request) {
  const Selector selector = co_await Selector::Parse(request.select);
  std::vector<Fragment> fragments = co_await catalog_.FindAll(manifest_.catalog);
  selector.KeepMatching(fragments);
  co_return fragments;
}

Task<std::vector<Fragment>> Snapshot::Candidates(const ParsedRequest& request) {
  const Selector selector = co_await Selector::Parse(request.asked.select);
  Pruner pruner(manifest_, request);
  const CatalogReader::Test may_match = [&](const Bounds& bounds) {
    return pruner.MayMatch(bounds);
  };
  std::vector<Fragment> fragments = co_await catalog_.Find(manifest_.catalog, may_match);
  selector.KeepMatching(fragments);
  co_return fragments;
}

Task<SearchResult> Snapshot::SearchIn(const std::vector<Fragment>& fragments,
                                      ParsedRequest request) {
  if (request.default_fields.empty()) request.default_fields = DefaultFieldsOf(manifest_);
  // Scores depend on the pruned fragments too, of which only the dictionaries are read.
  OpenFragments corpus;
  FragmentStatistics statistics(corpus);
  if (request.is_ranked && !fragments.empty()) {
    const std::vector<Fragment> selected = co_await Selected(request.asked);
    OpenFragments all = co_await OpenAll(selected);
    corpus = std::move(all);
    if (corpus.size() > 1) request.statistics = &statistics;
  }

  const OpenFragments open = co_await OpenAll(fragments);
  const PackField no_field;
  std::vector<Task<std::vector<Part>>> opening;
  for (const std::shared_ptr<OpenFragment>& each : open)
    opening.push_back(each->file->Parts(request, no_field).In(each->name));
  std::vector<std::vector<Part>> opened = co_await All(opening);
  std::vector<Part> parts;
  for (size_t i = 0; i < opened.size(); ++i) {
    Part& part = parts.emplace_back(std::move(opened[i].front()));
    part.file = open[i]->name;
    part.label.split = fragments[i].id.text;
  }
  parts.emplace_back().target = NewSchemaTarget(manifest_.fields);
  SearchResult result = co_await RunSearch(parts, request);
  co_return result;
}

Task<SearchResult> Snapshot::Search(ParsedRequest request) {
  std::vector<Fragment> fragments = co_await Candidates(request);
  const bool takes_every_row =
      !request.text && !request.where && request.sort.empty() && !request.has_summaries();
  const uint64_t unread_rows = takes_every_row ? KeepFirstRows(request.wanted(), fragments) : 0;
  SearchResult result = co_await SearchIn(fragments, request);
  if (result.has_count) result.count += unread_rows;
  if (result.plan) {
    result.plan->steps.insert(
        result.plan->steps.begin(),
        Cat("the catalog of version ", manifest_.version(), " left ", fragments.size(), " of ",
            TotalsOf(manifest_.catalog).fragments, " fragments"));
  }
  co_return result;
}

Task<std::unique_ptr<IndexSet>> OpenCollection(Searcher::Options options,
                                               std::optional<uint64_t> version) {
  Manifest manifest = co_await FindVersion(options.keys, Freshness::kQuick, version);
  co_return std::make_unique<Snapshot>(std::move(manifest), options.keys, options.cache_bytes);
}

}  // namespace packseek
