#include "format/milvus/rtree/rtree_file.h"

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>

#include "base/codec/coding.h"

namespace packseek {
namespace {

constexpr std::string_view kArchiveName = "serialization::archive";
constexpr uint16_t kArchiveVersion = 19;
constexpr std::string_view kTypeSizes("\4\10\4\10\1\0\0\0", 8);
constexpr uint64_t kMostChildren = 16;
constexpr uint64_t kFewestChildren = 4;

// The archive describes each class before its first instance, in five zero bytes.
constexpr size_t kPreamble = 5;

// Of the first box and its point, and of the first value.
class Preambles {
 public:
  size_t Before(bool is_value) {
    size_t size = std::exchange(has_box_, true) ? 0 : 2 * kPreamble;
    if (is_value && !std::exchange(has_value_, true)) size += kPreamble;
    return size;
  }

 private:
  bool has_box_ = false;
  bool has_value_ = false;
};

// Cuts across the longer side, again and again, into `count` groups of about one size.
void Divide(BoxSet values, size_t count, const std::function<void(BoxSet)>& take) {
  if (count == 1) return take(std::move(values));
  const uint64_t middle = values.size() * (count / 2) / count;
  auto [low, high] = BoxSet::Cut(std::move(values), middle);
  Divide(std::move(low), count / 2, take);
  Divide(std::move(high), count - count / 2, take);
}

struct TreeWriter {
  Preambles preambles;
  RopeWriter bytes;
  RopeWriter leaves;
};

// A child holds at most `child_size` values.
void WriteNode(BoxSet values, uint64_t child_size, TreeWriter& tree) {
  std::string& out = tree.bytes.out();
  const uint64_t child_count = DivideRoundingUp(values.size(), child_size);
  PutU64(out, child_count);
  out.append(tree.preambles.Before(/*is_value=*/child_size == 1), '\0');
  if (child_size == 1) {
    Put(tree.leaves.out(), RTreeFile::Leaf{values.Bounds(), tree.bytes.size(), child_count});
    return PutArray<BoxedRow>(out, values.ByRow());
  }
  Divide(std::move(values), child_count, [&](BoxSet child) {
    Put(out, child.Bounds());
    WriteNode(std::move(child), child_size / kMostChildren, tree);
  });
}

void ReadNode(Decoder& in, uint64_t height, std::optional<Box> bounds, Preambles& preambles,
              std::vector<BoxedRow>& values) {
  const uint64_t count = in.U64();
  in.Require(count <= kMostChildren && (!bounds || count >= kFewestChildren));
  in.Take(preambles.Before(/*is_value=*/height == 0));
  for (uint64_t i = 0; i < count && in.ok(); ++i) {
    const std::string_view bytes = in.Take(sizeof(Box));
    const Box box = in.ok() ? Load<Box>(bytes.data()) : Box();
    in.Require(!bounds || bounds->Contains(box));
    if (height == 0) {
      values.push_back({box, static_cast<int64_t>(in.U64())});
    } else {
      ReadNode(in, height - 1, box, preambles, values);
    }
  }
}

}  // namespace

RTreeFile WriteRTreeFile(Rope array, Scratch& scratch) {
  BoxSet values(std::move(array), scratch);
  uint64_t height = 0;
  uint64_t child_size = 1;
  for (; child_size * kMostChildren < values.size(); child_size *= kMostChildren) ++height;

  TreeWriter tree = {{}, RopeWriter(scratch), RopeWriter(scratch)};
  std::string& out = tree.bytes.out();
  PutU64(out, kArchiveName.size());
  out += kArchiveName;
  PutU16(out, kArchiveVersion);
  (out += kTypeSizes).append(kPreamble, '\0');
  // The last two steer insertions: how many values are moved, and how many nodes are compared.
  for (const uint64_t parameter : {kMostChildren, kFewestChildren, uint64_t{4}, uint64_t{32}})
    PutU64(out, parameter);
  out.append(kPreamble, '\0');
  PutU64(out, values.size());
  PutU64(out, height);
  if (values.size() > 0) WriteNode(std::move(values), child_size, tree);
  return {tree.bytes.Finish(), tree.leaves.Finish()};
}

std::optional<std::vector<BoxedRow>> ReadRTreeFile(std::string_view bytes) {
  constexpr uint64_t kGreatestHeight = 32;
  Decoder in(bytes);
  in.Require(in.Take(in.U64()) == kArchiveName);
  in.U16();
  in.Require(in.Take(kTypeSizes.size()) == kTypeSizes);
  in.Take(2 * kPreamble + 4 * sizeof(uint64_t));
  const uint64_t count = in.U64();
  const uint64_t height = in.U64();
  in.Require(height <= kGreatestHeight);
  std::vector<BoxedRow> values;
  if (Preambles preambles; count > 0) ReadNode(in, height, std::nullopt, preambles, values);
  return in.ok() && in.empty() && values.size() == count ? std::optional(std::move(values))
                                                         : std::nullopt;
}

}  // namespace packseek
