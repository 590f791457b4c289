#include "format/milvus/trie/marisa_image.h"

#include <marisa/stdio.h>
#include <marisa/trie.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "base/codec/bit_stream.h"
#include "base/codec/compression.h"

namespace packseek {
namespace {

constexpr std::string_view kMarisaMagic("We love Marisa.\0", 16);
constexpr size_t kMostTries = 127;

std::string_view TakeVector(Decoder& in) {
  const std::string_view bytes = in.Take(in.U64());
  in.Take((8 - bytes.size() % 8) % 8);
  return bytes;
}

struct Flags {
  // What follows the bits only speeds up ranking them.
  explicit Flags(Decoder& in) : bytes(TakeVector(in)), size(in.U32()) {
    in.Require(size <= 8 * uint64_t{bytes.size()});
    in.U32();
    for (int table = 0; table < 3; ++table) TakeVector(in);
    if (!in.ok()) size = 0;
  }

  bool operator[](uint64_t i) const { return i < size && ReadBits(bytes, i, 1) != 0; }

  std::string_view bytes;
  uint32_t size;
};

// Each node has a byte, or a link to a longer label. That is a place in the tail or, without a
// tail, a node of the next trie, whose label is read from there upwards.
struct Level {
  static constexpr uint64_t kLink = uint64_t{1} << 63;

  explicit Level(Decoder& in)
      : shape(in),
        is_key(in),
        is_link(in),
        bases(TakeVector(in)),
        extras(TakeVector(in)),
        extra_width(in.U32()) {
    in.Take(12);
    tail = TakeVector(in);
    tail_ends.emplace(in);
    in.Require(extra_width <= 32);
    // In level order, each node has a set bit for each child and then a clear one. The root is the
    // child of an imaginary node, and a parent comes before its children.
    for (uint32_t i = 0; i < shape.size && in.ok() && parents.size() < bases.size(); ++i) {
      if (!shape[i]) continue;
      const size_t node = parents.size();
      parents.push_back(node == 0 ? 0 : i - node - 1);
      in.Require(node == 0 || parents.back() < node);
      const uint64_t base = static_cast<uint8_t>(bases[node]);
      labels.push_back(is_link[node]
                           ? kLink | base |
                                 ReadBits(extras, link_count++ * extra_width, extra_width) << 8
                           : base);
    }
  }

  Flags shape;
  Flags is_key;
  Flags is_link;
  std::string_view bases;
  std::string_view extras;
  uint32_t extra_width;
  std::string_view tail;
  std::optional<Flags> tail_ends;  // If empty, each label in the tail ends with a NUL.
  uint64_t link_count = 0;
  std::vector<uint32_t> parents;
  std::vector<uint64_t> labels;
};

// Every label has a byte, so the work is bounded by the longest key.
bool AppendLabel(std::span<const Level> levels, size_t node, std::string& out) {
  constexpr size_t kLongestKey = 32 << 20;
  const Level& level = levels.front();
  const uint64_t label = level.labels[node];
  uint64_t link = label & ~Level::kLink;
  const size_t start = out.size();
  if (link == label) {
    out += static_cast<char>(label);
  } else if (levels.size() > 1) {
    if (link >= levels[1].labels.size()) return false;
    for (; link != 0; link = levels[1].parents[link]) {
      if (!AppendLabel(levels.subspan(1), link, out)) return false;
    }
  } else {
    const bool has_ends = level.tail_ends && level.tail_ends->size > 0;
    while (link < level.tail.size() && (has_ends || level.tail[link] != '\0')) {
      out += level.tail[link];
      if (has_ends && (*level.tail_ends)[link]) break;
      ++link;
    }
  }
  return out.size() > start && out.size() <= kLongestKey;
}

}  // namespace

MarisaImage WriteMarisaImage(const StringList& keys) {
  marisa::Keyset keyset;
  for (size_t i = 0; i < keys.size(); ++i) keyset.push_back(keys[i].data(), keys[i].size());
  marisa::Trie trie;
  trie.build(keyset, MARISA_LABEL_ORDER);

  // The stream ends what it was given with a NUL.
  MarisaImage image = {std::string(trie.io_size() + 1, '\0')};
  std::FILE* memory = fmemopen(image.bytes.data(), image.bytes.size(), "w");
  if (memory == nullptr) std::abort();
  marisa::fwrite(memory, trie);
  std::fclose(memory);
  image.bytes.pop_back();
  for (size_t i = 0; i < keys.size(); ++i) image.ids.push_back(keyset[i].id());
  return image;
}

std::optional<StringList> ReadMarisaImage(std::string_view bytes) {
  Decoder in(bytes);
  in.Require(in.Take(kMarisaMagic.size()) == kMarisaMagic);
  std::vector<Level> levels;
  do {
    levels.emplace_back(in);
    in.Require(levels.size() <= kMostTries);
  } while (in.ok() && levels.back().link_count > 0 && levels.back().tail.empty());
  if (!in.ok()) return std::nullopt;

  const Level& top = levels.front();
  StringList keys;
  std::vector<uint32_t> path;
  std::string key;
  for (uint32_t end = 0; end < top.parents.size(); ++end) {
    if (!top.is_key[end]) continue;
    key.clear();
    for (uint32_t node = end; node != 0; node = top.parents[node]) path.push_back(node);
    for (; !path.empty(); path.pop_back()) {
      if (!AppendLabel(levels, path.back(), key)) return std::nullopt;
    }
    if (keys.bytes() + key.size() > 4 * kLargestBlock) return std::nullopt;
    keys.Add(key);
  }
  return keys;
}

}  // namespace packseek
