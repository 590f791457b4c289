// Small named files in a sparse keyspace of 128 bits. The newest changes are in the manifest, older
// ones in delta layers, and the oldest layer is an image.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "collection/model/fragment.h"
#include "collection/model/seal.h"

namespace packseek {

// A prefix for its first two directories, and a hash of the whole name.
std::string KeyOfFile(std::string_view name);
// Those of all names that begin with `prefix`, and of as few others as its directories allow.
KeyRange KeysOfFiles(std::string_view prefix);

// By name. In changes, none stands for a file that is removed.
using FileChanges = std::map<std::string, std::optional<std::string>>;
// By key. Names that collide share a value.
using KeyedFiles = std::map<std::string, FileChanges>;

// Puts `newer` over `files`.
void Overlay(KeyedFiles&& newer, KeyedFiles& files);

// A layer is sealed blocks of KeyedFiles, and then a sealed list of those.
struct LayerRef {
  ObjectRef object;
  uint64_t index_start = 0;
  uint64_t content_bytes = 0;
};
PACKSEEK_FORMAT_1(LayerRef, it.object, it.index_start, it.content_bytes)

template <typename Visitor>
void VisitTags(LayerRef& layer, Visitor& visit) {
  visit(1, layer.object);
  visit(2, layer.index_start);
  visit(3, layer.content_bytes);
}

struct LayerBlock {
  std::string first_key;
  uint64_t start = 0;
};
PACKSEEK_FORMAT_1(LayerBlock, it.first_key, it.start)

template <typename Visitor>
void VisitTags(LayerBlock& block, Visitor& visit) {
  visit(1, block.first_key);
  visit(2, block.start);
}

// Its blocks that overlap any of `ranges`.
Task<KeyedFiles> ReadLayer(const LayerRef& layer, std::vector<KeyRange> ranges,
                           const KeyProvider* keys);

struct FileMap {
  // The version of the mapping from names to keys, and of the layers.
  static constexpr uint64_t kLayout = 1;

  Task<std::optional<std::string>> Get(std::string name, const KeyProvider* keys) const;
  Task<std::map<std::string, std::string>> List(std::string prefix, const KeyProvider* keys) const;
  Task<std::map<std::string, std::string>> FilesIn(std::vector<KeyRange> ranges,
                                                   const KeyProvider* keys) const;
  Task<std::map<std::string, std::string>> GetMany(std::vector<std::string> names,
                                                   const KeyProvider* keys) const;

  void Change(const std::string& name, std::optional<std::string> content) {
    recent[KeyOfFile(name)][name] = std::move(content);
  }

  uint64_t layout = kLayout;
  std::vector<LayerRef> layers;  // The oldest first.
  KeyedFiles recent;
};
PACKSEEK_FORMAT_1(FileMap, it.layout, it.layers, it.recent)

template <typename Visitor>
void VisitTags(FileMap& map, Visitor& visit) {
  visit(1, map.layout);
  visit(2, map.layers);
  visit(3, map.recent);
}

}  // namespace packseek
