#include "collection/file_map.h"

#include "collection/object_names.h"

namespace packseek {
namespace {

constexpr size_t kDirectoryLevels = 2;
constexpr size_t kBytesPerDirectory = 3;
constexpr size_t kFileKeySize = 16;

// The low `size` bytes of the 128-bit FNV-1a hash.
std::string Fnv(std::string_view text, size_t size) {
  __extension__ using Hash = unsigned __int128;
  Hash hash = Hash{0x6C62272E07BB0142} << 64 | 0x62B821756295C58D;
  for (const unsigned char byte : text) hash = (hash ^ byte) * (Hash{1} << 88 | 0x13B);
  std::string bytes;
  Put(bytes, hash);
  return bytes.substr(0, size);
}

std::string DirectoryPrefix(std::string_view name) {
  std::string prefix;
  for (size_t level = 0, slash = name.find('/');
       level < kDirectoryLevels && slash != std::string_view::npos;
       ++level, slash = name.find('/', slash + 1)) {
    prefix += Fnv(name.substr(0, slash), kBytesPerDirectory);
  }
  return prefix;
}

bool IsIn(const KeyRange& range, const std::string& key) {
  return key >= range.begin && (!range.end || key < *range.end);
}

}  // namespace

std::string KeyOfFile(std::string_view name) {
  std::string key = DirectoryPrefix(name);
  key.resize(kDirectoryLevels * kBytesPerDirectory, '\xFF');
  return key + Fnv(name, kFileKeySize - key.size());
}

KeyRange KeysOfFiles(std::string_view prefix) {
  return KeyRange::StartingWith(DirectoryPrefix(prefix));
}

void Overlay(KeyedFiles newer, KeyedFiles& files) {
  for (auto& [key, changes] : newer) {
    for (auto& [name, content] : changes) files[key][name] = std::move(content);
  }
}

Task<KeyedFiles> ReadLayer(const LayerRef& layer, KeyRange range, const KeyProvider* keys) {
  const std::string name = Cat(kLayerFolder, layer.object.id.text);
  const Range index = layer.object.all().WithoutFirst(layer.index_start);
  const auto blocks = co_await ReadRecord<std::vector<LayerBlock>>(name, index, keys);
  std::vector<Task<KeyedFiles>> reads;
  for (size_t i = 0; i < blocks.size(); ++i) {
    const bool is_last = i + 1 == blocks.size();
    if (range.end && *range.end <= blocks[i].first_key) break;
    if (!is_last && blocks[i + 1].first_key <= range.begin) continue;
    const Range bytes = {blocks[i].start, is_last ? index.begin : blocks[i + 1].start};
    reads.push_back(ReadRecord<KeyedFiles>(name, bytes, keys));
  }
  std::vector<KeyedFiles> parts = co_await All(reads);
  KeyedFiles files;
  for (KeyedFiles& part : parts) files.merge(part);
  co_return files;
}

Task<std::map<std::string, std::string>> FileMap::FilesIn(KeyRange range,
                                                          const KeyProvider* keys) const {
  if (layout != kLayout) co_await Unsupported("layout ", layout, " of aux files");
  std::vector<Task<KeyedFiles>> reads;
  reads.reserve(layers.size());
  for (const LayerRef& layer : layers) reads.push_back(ReadLayer(layer, range, keys));
  std::vector<KeyedFiles> parts = co_await All(reads);
  parts.push_back(recent);
  KeyedFiles merged;
  for (KeyedFiles& part : parts) Overlay(std::move(part), merged);

  std::map<std::string, std::string> files;
  for (auto& entry : merged) {
    if (!IsIn(range, entry.first)) continue;
    for (auto& file : entry.second) {
      if (file.second) files[file.first] = *std::move(file.second);
    }
  }
  co_return files;
}

Task<std::optional<std::string>> FileMap::Get(std::string name, const KeyProvider* keys) const {
  const std::string key = KeyOfFile(name);
  if (const auto changes = recent.find(key);
      changes != recent.end() && changes->second.contains(name))
    co_return changes->second.at(name);
  std::map<std::string, std::string> files = co_await FilesIn(KeyRange::Only(key), keys);
  co_return files.contains(name) ? std::optional(std::move(files[name])) : std::nullopt;
}

Task<std::map<std::string, std::string>> FileMap::List(std::string prefix,
                                                       const KeyProvider* keys) const {
  std::map<std::string, std::string> files = co_await FilesIn(KeysOfFiles(prefix), keys);
  std::erase_if(files, [&](const auto& file) { return !file.first.starts_with(prefix); });
  co_return files;
}

}  // namespace packseek
