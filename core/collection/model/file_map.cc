#include "collection/model/file_map.h"

#include "collection/model/object_names.h"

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

void Overlay(KeyedFiles&& newer, KeyedFiles& files) {
  for (auto& [key, changes] : newer) {
    for (auto& [name, content] : changes) files[key][name] = std::move(content);
  }
}

Task<KeyedFiles> ReadLayer(const LayerRef& layer, std::vector<KeyRange> ranges,
                           const KeyProvider* keys) {
  const std::string name = Cat(kLayerFolder, layer.object.id.text);
  const Range index = layer.object.all().WithoutFirst(layer.index_start);
  const auto blocks = co_await ReadRecord<std::vector<LayerBlock>>(name, index, keys);
  std::vector<Task<KeyedFiles>> reads;
  for (size_t i = 0; i < blocks.size(); ++i) {
    const bool is_last = i + 1 == blocks.size();
    const auto overlaps = [&](const KeyRange& range) {
      return (!range.end || blocks[i].first_key < *range.end) &&
             (is_last || range.begin < blocks[i + 1].first_key);
    };
    if (std::none_of(ranges.begin(), ranges.end(), overlaps)) continue;
    const Range bytes = {blocks[i].start, is_last ? index.begin : blocks[i + 1].start};
    reads.push_back(ReadRecord<KeyedFiles>(name, bytes, keys));
  }
  std::vector<KeyedFiles> parts = co_await All(reads);
  KeyedFiles files;
  for (KeyedFiles& part : parts) files.merge(part);
  co_return files;
}

Task<std::map<std::string, std::string>> FileMap::FilesIn(std::vector<KeyRange> ranges,
                                                          const KeyProvider* keys) const {
  if (layout != kLayout) co_await Unsupported("layout ", layout, " of aux files");
  std::vector<Task<KeyedFiles>> reads;
  reads.reserve(layers.size());
  for (const LayerRef& layer : layers) reads.push_back(ReadLayer(layer, ranges, keys));
  std::vector<KeyedFiles> parts = co_await All(reads);
  parts.push_back(recent);
  KeyedFiles merged;
  for (KeyedFiles& part : parts) Overlay(std::move(part), merged);

  std::map<std::string, std::string> files;
  for (auto& entry : merged) {
    const auto has_it = [&](const KeyRange& range) { return IsIn(range, entry.first); };
    if (std::none_of(ranges.begin(), ranges.end(), has_it)) continue;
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
  const std::vector<std::string> names = {name};
  std::map<std::string, std::string> files = co_await GetMany(names, keys);
  co_return files.contains(name) ? std::optional(std::move(files[name])) : std::nullopt;
}

Task<std::map<std::string, std::string>> FileMap::GetMany(std::vector<std::string> names,
                                                          const KeyProvider* keys) const {
  std::vector<KeyRange> ranges;
  ranges.reserve(names.size());
  for (const std::string& name : names) ranges.push_back(KeyRange::Only(KeyOfFile(name)));
  std::map<std::string, std::string> files;
  if (names.empty()) co_return files;
  std::map<std::string, std::string> found = co_await FilesIn(ranges, keys);
  for (const std::string& name : names) files.insert(found.extract(name));
  co_return files;
}

Task<std::map<std::string, std::string>> FileMap::List(std::string prefix,
                                                       const KeyProvider* keys) const {
  const std::vector<KeyRange> ranges = {KeysOfFiles(prefix)};
  std::map<std::string, std::string> files = co_await FilesIn(ranges, keys);
  std::erase_if(files, [&](const auto& file) { return !file.first.starts_with(prefix); });
  co_return files;
}

}  // namespace packseek
