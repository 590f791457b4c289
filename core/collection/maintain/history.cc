#include "collection/maintain/history.h"

#include "collection/model/object_names.h"
#include "types/number.h"

namespace packseek {
namespace {

Task<std::vector<std::optional<Manifest>>> ReadVersions(Range versions, const KeyProvider* keys) {
  std::vector<Task<std::optional<Manifest>>> reads;
  for (uint64_t version = versions.end; version-- > versions.begin;)
    reads.push_back(ReadManifest(NumberedName(kManifestFolder, version), keys));
  std::vector<std::optional<Manifest>> manifests = co_await All(reads);
  co_return manifests;
}

Task<> AddObjectsUnder(CatalogReader& catalog, const PageRef& ref, std::set<std::string>& names);

Task<> AddPages(CatalogReader& catalog, const std::vector<PageRef>& pages,
                std::set<std::string>& names) {
  std::vector<Task<>> reads;
  for (const PageRef& ref : pages) {
    if (names.insert(Cat(kPageFolder, ref.page.id.text)).second)
      reads.push_back(AddObjectsUnder(catalog, ref, names));
  }
  co_await All(reads);
}

Task<> AddObjectsUnder(CatalogReader& catalog, const PageRef& ref, std::set<std::string>& names) {
  const std::shared_ptr<const CatalogPage> page = co_await catalog.Read(ref);
  for (const Fragment& fragment : page->fragments) {
    names.insert(SplitName(fragment.split.id));
    if (!fragment.deletes.id.empty()) names.insert(DeletesName(fragment.deletes.id, fragment.id));
  }
  co_await AddPages(catalog, page->children, names);
}

}  // namespace

Status ForEachVersion(Collection& collection, const Manifest& latest, uint64_t oldest,
                      const std::function<StatusOr<bool>(const Manifest&)>& visit) {
  constexpr uint64_t kVersionsAtOnce = 32;
  ASSIGN_OR_RETURN(bool goes_on, visit(latest));
  for (Range rest = {oldest, std::max(oldest, latest.version())}; goes_on && !rest.empty();
       rest = rest.WithoutLast(kVersionsAtOnce)) {
    ASSIGN_OR_RETURN(const auto manifests,
                     collection.Run(ReadVersions(rest.Last(kVersionsAtOnce), collection.keys())));
    for (size_t i = 0; goes_on && i < manifests.size(); ++i) {
      const std::optional<Manifest>& manifest = manifests[i];
      if (!manifest) return absl::NotFoundError(Cat("version ", rest.end - 1 - i, " is gone"));
      ASSIGN_OR_RETURN(goes_on, visit(*manifest));
    }
  }
  return OkStatus();
}

Status AddUsedObjects(Collection& collection, const Manifest& manifest,
                      std::set<std::string>& names) {
  // Members that this program does not know may name further objects.
  RETURN_IF_ERROR(manifest.CheckWriterLevel());
  for (const FileMap* map : {&manifest.aux, &manifest.receipts}) {
    for (const LayerRef& layer : map->layers) names.insert(Cat(kLayerFolder, layer.object.id.text));
  }
  return collection.Run(AddPages(collection.catalog(), manifest.catalog, names));
}

std::optional<Ulid> IdInName(std::string_view folder, std::string_view name) {
  name.remove_prefix(folder.size());
  name = name.substr(0, name.find_first_of(".-"));
  return Ulid::IsValid(name) ? std::optional(Ulid{std::string(name)}) : std::nullopt;
}

std::optional<uint64_t> NumberInName(std::string_view folder, std::string_view name) {
  return ParseInteger<uint64_t>(name.substr(folder.size()));
}

}  // namespace packseek
