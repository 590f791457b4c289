// Loads and saves entries with the libraries that Milvus uses, called as it calls them.
// Usage: libraries-peer COMMAND FILE, with records on the standard streams, one on each line.

#include <marisa.h>

#include <cstdint>
#include <fstream>
#include <iostream>
#include <iterator>
#include <map>
#include <sstream>
#include <string>
#include <vector>

#include <roaring.h>

#define BOOST_GEOMETRY_INDEX_DETAIL_EXPERIMENTAL
#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/geometry.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/serialization/utility.hpp>

namespace {

namespace geometry = boost::geometry;
using Point = geometry::model::point<double, 2, geometry::cs::cartesian>;
using Box = geometry::model::box<Point>;
using BoxedRow = std::pair<Box, int64_t>;
using RTree = geometry::index::rtree<BoxedRow, geometry::index::rstar<16>>;

std::vector<std::string> Lines() {
  std::vector<std::string> lines;
  for (std::string line; std::getline(std::cin, line);) lines.push_back(line);
  return lines;
}

// Keys in, their ids out.
void LookUp(const marisa::Trie& trie, const std::vector<std::string>& keys) {
  marisa::Agent agent;
  for (const std::string& key : keys) {
    agent.set_query(key.c_str());
    std::cout << (trie.lookup(agent) ? static_cast<int64_t>(agent.key().id()) : -1) << '\n';
  }
}

void LoadTrie(const char* file) {
  marisa::Trie trie;
  trie.load(file);
  LookUp(trie, Lines());
}

void SaveTrie(const char* file) {
  const std::vector<std::string> keys = Lines();
  marisa::Keyset keyset;
  for (const std::string& key : keys) keyset.push_back(key.c_str());
  marisa::Trie trie;
  trie.build(keyset, MARISA_LABEL_ORDER);
  trie.save(file);
  LookUp(trie, keys);
}

// Each 32-bit key and its rows out.
void LoadBitmaps(const char* file) {
  std::ifstream in(file, std::ios::binary);
  const std::string bytes(std::istreambuf_iterator<char>(in), {});
  for (size_t at = 0; at < bytes.size();) {
    int32_t key = 0;
    at += bytes.copy(reinterpret_cast<char*>(&key), sizeof(key), at);
    roaring_bitmap_t* bitmap =
        roaring_bitmap_portable_deserialize_safe(&bytes[at], bytes.size() - at);
    if (bitmap == nullptr || !roaring_bitmap_internal_validate(bitmap, nullptr))
      throw std::runtime_error("bad bitmap");
    at += roaring_bitmap_portable_size_in_bytes(bitmap);
    std::vector<uint32_t> rows(roaring_bitmap_get_cardinality(bitmap));
    roaring_bitmap_to_uint32_array(bitmap, rows.data());
    roaring_bitmap_free(bitmap);
    std::cout << key;
    for (const uint32_t row : rows) std::cout << ' ' << row;
    std::cout << '\n';
  }
}

// Each row's key in.
void SaveBitmaps(const char* file) {
  std::map<int32_t, std::vector<uint32_t>> rows_by_key;
  uint32_t row = 0;
  for (int32_t key = 0; std::cin >> key;) rows_by_key[key].push_back(row++);
  std::ofstream out(file, std::ios::binary);
  for (const auto& [key, rows] : rows_by_key) {
    roaring_bitmap_t* bitmap = roaring_bitmap_of_ptr(rows.size(), rows.data());
    if (key % 2 == 0) roaring_bitmap_run_optimize(bitmap);
    std::string bytes(roaring_bitmap_portable_size_in_bytes(bitmap), '\0');
    roaring_bitmap_portable_serialize(bitmap, bytes.data());
    roaring_bitmap_free(bitmap);
    out.write(reinterpret_cast<const char*>(&key), sizeof(key)) << bytes;
  }
}

std::vector<BoxedRow> Boxes() {
  std::vector<BoxedRow> boxes;
  for (double left = 0, bottom = 0, right = 0, top = 0; std::cin >> left >> bottom >> right >> top;)
    boxes.emplace_back(Box({left, bottom}, {right, top}), boxes.size());
  return boxes;
}

// Boxes in, the rows that meet each out.
void LoadRTree(const char* file) {
  std::ifstream in(file, std::ios::binary);
  RTree tree;
  boost::archive::binary_iarchive(in) >> tree;
  for (const BoxedRow& asked : Boxes()) {
    std::vector<BoxedRow> found;
    tree.query(geometry::index::intersects(asked.first), std::back_inserter(found));
    std::cout << found.size();
    for (const BoxedRow& value : found) std::cout << ' ' << value.second;
    std::cout << '\n';
  }
}

// Each row's box in.
void SaveRTree(const char* file) {
  const RTree tree(Boxes());
  std::ofstream out(file, std::ios::binary);
  boost::archive::binary_oarchive(out) << tree;
}

}  // namespace

int main(int argc, char** argv) try {
  const std::map<std::string, void (*)(const char*)> commands = {
      {"load-trie", LoadTrie},       {"save-trie", SaveTrie},   {"load-bitmaps", LoadBitmaps},
      {"save-bitmaps", SaveBitmaps}, {"load-rtree", LoadRTree}, {"save-rtree", SaveRTree}};
  if (argc != 3) return 2;
  commands.at(argv[1])(argv[2]);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
