#include "format/tantivy/fst.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "base/codec/coding.h"
#include "base/codec/compression.h"

namespace packseek::tantivy {
namespace {

constexpr uint64_t kFstVersion = 2;
constexpr size_t kHeaderSize = 16;
constexpr size_t kFstFooterSize = 16;

// A node's last byte, which is its address.
constexpr uint8_t kOneEdge = 0x80;
constexpr uint8_t kFinalOrAdjacent = 0x40;
constexpr uint8_t kCountOrLabel = 0x3F;

constexpr size_t kMostEdgesWithoutTable = 32;
constexpr std::string_view kCommonLabels =
    "te/oasripcnw.hlm-du012g=:bf3y5&_4v9678k%?xCDASFIBEjPTzRNM+LOqHG";

struct Edge {
  char label = 0;
  uint64_t target = 0;
  uint64_t output = 0;
};

struct Node {
  std::vector<Edge> edges;  // By ascending label.
  bool is_final = false;
  uint64_t final_output = 0;
  uint64_t first_key = 0;  // While it is written: the position of the first that passes through it.
};

size_t ByteWidth(uint64_t value) { return DivideRoundingUp(64 - std::countl_zero(value), 8); }

void PutSized(std::string& out, uint64_t value, size_t size) {
  for (size_t i = 0; i < size; ++i) PutU8(out, value >> 8 * i);
}

// An edge's output is the number of keys that leave the node before it, so no node has its own.
uint64_t WriteNode(const Node& node, RopeWriter& fst) {
  const uint64_t start = fst.size();
  std::string& out = fst.out();
  const size_t count = node.edges.size();
  if (count == 0 && node.is_final) return 0;
  if (count == 1 && !node.is_final) {
    const Edge& edge = node.edges.front();
    const size_t common = kCommonLabels.find(edge.label);
    const bool is_adjacent = edge.target != 0;
    if (!is_adjacent) out += {'\0', '\x10'};  // A delta of 0, and its size.
    if (common == std::string_view::npos) out += edge.label;
    PutU8(out, kOneEdge | (is_adjacent ? kFinalOrAdjacent : 0) | (common + 1));
    return fst.size() - 1;
  }

  const auto delta = [&](size_t i) {
    return node.edges[i].target == 0 ? 0 : start - node.edges[i].target;
  };
  const size_t output_size = count == 0 ? 0 : ByteWidth(node.edges.back().output);
  size_t delta_size = 0;
  for (size_t i = 0; i < count; ++i) delta_size = std::max(delta_size, ByteWidth(delta(i) | 1));

  if (node.is_final) PutSized(out, 0, output_size);
  for (size_t i = count; i-- > 0;) PutSized(out, node.edges[i].output, output_size);
  for (size_t i = count; i-- > 0;) PutSized(out, delta(i), delta_size);
  for (size_t i = count; i-- > 0;) out += node.edges[i].label;
  if (count > kMostEdgesWithoutTable) {
    std::string table(256, '\xFF');
    for (size_t i = 0; i < count; ++i) {
      table[static_cast<uint8_t>(node.edges[i].label)] = static_cast<char>(i);
    }
    out += table;
  }
  PutU8(out, delta_size << 4 | output_size);
  const bool count_fits = count > 0 && count <= kCountOrLabel;
  if (!count_fits) PutU8(out, count == 256 ? 1 : count);
  PutU8(out, (node.is_final ? kFinalOrAdjacent : 0) | (count_fits ? count : 0));
  return fst.size() - 1;
}

// Reads a node's fields, which run backwards from its address.
class NodeReader {
 public:
  NodeReader(std::string_view nodes, uint64_t address)
      : ok_(address < nodes.size()), before_(nodes.substr(0, ok_ ? address + 1 : 0)) {}

  std::optional<Node> Read() {
    const auto state = static_cast<uint8_t>(Number(1));
    const uint8_t low_bits = state & kCountOrLabel;
    const bool flag = (state & kFinalOrAdjacent) != 0;
    Node node = (state & kOneEdge) != 0 ? OneEdge(low_bits, flag) : AnyEdges(low_bits, flag);
    for (Edge& edge : node.edges) {
      const uint64_t delta = edge.target;
      ok_ &= delta <= before_.size();
      edge.target = delta == 0 ? 0 : before_.size() - delta;
    }
    return ok_ && (node.is_final || !node.edges.empty()) ? std::optional(node) : std::nullopt;
  }

 private:
  // These two leave deltas in place of targets.
  Node OneEdge(uint8_t common_label, bool is_adjacent) {
    Edge edge = {common_label == 0 ? static_cast<char>(Number(1)) : kCommonLabels[common_label - 1],
                 1};
    if (!is_adjacent) {
      const uint64_t sizes = Number(1);
      edge.target = Number(sizes >> 4);
      edge.output = Number(sizes & 15);
    }
    return {{edge}};
  }

  Node AnyEdges(size_t count, bool is_final) {
    if (count == 0) {
      count = Number(1);
      if (count == 1) count = 256;
    }
    Node node = {std::vector<Edge>(count), is_final};
    const uint64_t sizes = Number(1);
    if (count > kMostEdgesWithoutTable) Take(256);
    for (Edge& edge : node.edges) edge.label = static_cast<char>(Number(1));
    for (Edge& edge : node.edges) edge.target = Number(sizes >> 4);
    for (Edge& edge : node.edges) edge.output = Number(sizes & 15);
    if (is_final) node.final_output = Number(sizes & 15);
    return node;
  }

  std::string_view Take(size_t size) {
    ok_ &= size <= before_.size();
    const std::string_view taken = before_.substr(ok_ ? before_.size() - size : before_.size());
    before_.remove_suffix(taken.size());
    return taken;
  }

  uint64_t Number(size_t size) {
    const std::string_view bytes = Take(size);
    uint64_t value = 0;
    for (size_t i = bytes.size(); i-- > 0;) value = value << 8 | static_cast<uint8_t>(bytes[i]);
    return value;
  }

  bool ok_;
  std::string_view before_;
};

}  // namespace

Rope WriteFst(const KeyScan& keys, Scratch& scratch) {
  RopeWriter fst(scratch);
  PutU64(fst.out(), kFstVersion);
  PutU64(fst.out(), 0);

  // The nodes along the latest key. Each is written once no later key can pass through it.
  std::vector<Node> path(1);
  const auto write_deeper_than = [&](size_t depth) {
    while (path.size() > depth + 1) {
      const uint64_t address = WriteNode(path.back(), fst);
      path.pop_back();
      path.back().edges.back().target = address;
    }
  };
  uint64_t count = 0;
  keys.for_each([&](std::string_view key) {
    size_t shared = 0;
    while (shared + 1 < path.size() && path[shared].edges.back().label == key[shared]) ++shared;
    write_deeper_than(shared);
    for (const char label : key.substr(shared)) {
      path.back().edges.push_back({label, 0, count - path.back().first_key});
      path.push_back({.first_key = count});
    }
    path.back().is_final = true;
    ++count;
  });
  write_deeper_than(0);
  const uint64_t root = WriteNode(path.front(), fst);
  PutU64(fst.out(), count);
  PutU64(fst.out(), root);
  return fst.Finish();
}

std::optional<StringList> ReadFstKeys(std::string_view fst, uint64_t first, size_t count) {
  if (fst.size() < kHeaderSize + kFstFooterSize || Load<uint64_t>(fst.data()) != kFstVersion) {
    return std::nullopt;
  }
  const std::string_view nodes = fst.substr(0, fst.size() - kFstFooterSize);

  struct Visit {
    Edge edge;  // With the sum of the outputs up to it.
    size_t depth;
  };
  std::vector<Visit> stack = {{{0, Load<uint64_t>(&fst[fst.size() - 8])}, 0}};
  StringList keys;
  std::string key;
  while (!stack.empty() && keys.size() < count && keys.bytes() <= kLargestBlock) {
    const Visit visit = stack.back();
    stack.pop_back();
    key.resize(visit.depth);
    if (visit.depth > 0) key.back() = visit.edge.label;

    // Address 0 is a final node without edges or bytes.
    const uint64_t address = visit.edge.target;
    const std::optional<Node> node =
        address == 0 ? Node{{}, true} : NodeReader(nodes, address).Read();
    if (!node) return std::nullopt;
    const uint64_t sum = visit.edge.output;
    if (node->is_final && sum + node->final_output == first + keys.size()) {
      keys.Add(key);
    } else if (node->is_final && (!keys.empty() || node->edges.empty())) {
      return std::nullopt;
    }
    for (size_t i = node->edges.size(); i-- > 0;) {
      Edge edge = node->edges[i];
      edge.output += sum;
      stack.push_back({edge, visit.depth + 1});
      // An edge's output is the position of its first key, so those before this one lead to less.
      if (first > 0 && keys.empty() && edge.output <= first) break;
    }
  }
  return keys.size() == count ? std::optional(std::move(keys)) : std::nullopt;
}

}  // namespace packseek::tantivy
