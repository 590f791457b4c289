#include "collection/write/layer_writer.h"

#include "collection/model/object_names.h"

namespace packseek {
namespace {

constexpr uint64_t kMostRecentBytes = 2 << 10;
constexpr uint64_t kBlockBytes = 16 << 10;

uint64_t ContentBytes(const KeyedFiles::value_type& entry) {
  uint64_t bytes = entry.first.size();
  for (const auto& [name, content] : entry.second)
    bytes += name.size() + (content ? content->size() : 0);
  return bytes;
}

uint64_t ContentBytes(const KeyedFiles& files) {
  uint64_t bytes = 0;
  for (const auto& entry : files) bytes += ContentBytes(entry);
  return bytes;
}

// The receipts of keys are kept for ever, as is any that only a newer program can read.
bool IsReceiptFromBefore(uint64_t time, const std::string& name, const std::string& content) {
  if (name.starts_with(kRequestReceipts)) {
    const StatusOr<LogEntry> receipt = DecodeStored<LogEntry>(content);
    return receipt.ok() && receipt->time < time;
  }
  const Ulid oldest = Ulid::Of(time, std::string(Ulid::kRandomBytes, '\0'));
  return name >= ReceiptName("", {}) && name < ReceiptName("", oldest);
}

// An image need not remember what was removed, nor receipts that nobody will ask for.
void DropFromImage(uint64_t receipts_from, KeyedFiles& files) {
  for (auto& entry : files) {
    std::erase_if(entry.second, [&](const FileChanges::value_type& file) {
      return !file.second ||
             (receipts_from > 0 && IsReceiptFromBefore(receipts_from, file.first, *file.second));
    });
  }
  std::erase_if(files, [](const auto& entry) { return entry.second.empty(); });
}

StatusOr<LayerRef> WriteLayerOf(Collection& collection, const Manifest& manifest,
                                KeyedFiles files) {
  LayerRef layer = {.object = {collection.NewId(manifest)}, .content_bytes = ContentBytes(files)};
  const std::string name = Cat(kLayerFolder, layer.object.id.text);
  ASSIGN_OR_RETURN(const Sealer sealer, Sealer::For(name, collection.keys()));
  Rope bytes;
  std::vector<LayerBlock> blocks;
  while (!files.empty()) {
    blocks.push_back({files.begin()->first, bytes.size()});
    KeyedFiles block;
    for (uint64_t size = 0; size < kBlockBytes && !files.empty();) {
      size += ContentBytes(*files.begin());
      block.insert(files.extract(files.begin()));
    }
    bytes.Append(sealer.Seal(EncodeStored(std::move(block)), bytes.size()));
  }
  layer.index_start = bytes.size();
  layer.object.size = bytes.Append(sealer.Seal(EncodeStored(blocks), bytes.size())).end;
  RETURN_IF_ERROR(
      collection.store().Put(name, bytes, Scratch::Unbounded(), ObjectStore::Traffic::kIngest));
  return layer;
}

// Replaces the recent changes, and the layers from `first` on, by one layer.
Status MergeFrom(size_t first, Collection& collection, const Manifest& manifest, FileMap& map) {
  if (map.layout != FileMap::kLayout) return Unsupported("layout ", map.layout, " of aux files");
  KeyedFiles files;
  for (size_t i = first; i < map.layers.size(); ++i) {
    ASSIGN_OR_RETURN(KeyedFiles layer,
                     collection.Run(ReadLayer(map.layers[i], {KeyRange()}, collection.keys())));
    Overlay(std::move(layer), files);
  }
  Overlay(std::exchange(map.recent, {}), files);
  map.layers.resize(first);
  if (first == 0) DropFromImage(&map == &manifest.receipts ? manifest.receipts_from : 0, files);
  if (files.empty()) return OkStatus();
  ASSIGN_OR_RETURN(map.layers.emplace_back(), WriteLayerOf(collection, manifest, std::move(files)));
  return OkStatus();
}

}  // namespace

Status Settle(Collection& collection, const Manifest& manifest, FileMap& map) {
  uint64_t bytes = ContentBytes(map.recent);
  if (bytes <= kMostRecentBytes) return OkStatus();
  size_t first = map.layers.size();
  while (first > 0 && map.layers[first - 1].content_bytes <= 2 * bytes)
    bytes += map.layers[--first].content_bytes;
  return MergeFrom(first, collection, manifest, map);
}

Status Fold(Collection& collection, const Manifest& manifest, FileMap& map) {
  return MergeFrom(0, collection, manifest, map);
}

}  // namespace packseek
