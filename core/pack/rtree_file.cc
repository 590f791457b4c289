#include "pack/rtree_file.h"

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>

#include "codec/coding.h"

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

Box BoundsOf(std::span<const BoxedRow> values) {
  Box bounds;
  for (const BoxedRow& value : values) bounds.Add(value.box);
  return bounds;
}

// Cuts across the longer side, again and again, into `count` groups of about one size.
void Divide(std::span<BoxedRow> values, size_t count, std::vector<std::span<BoxedRow>>& groups) {
  if (count == 1) return groups.push_back(values);
  const Box bounds = BoundsOf(values);
  const bool is_wide = bounds.high.x - bounds.low.x >= bounds.high.y - bounds.low.y;
  const auto key = [&](const BoxedRow& v) {
    return std::pair(
        is_wide ? v.box.low.x / 2 + v.box.high.x / 2 : v.box.low.y / 2 + v.box.high.y / 2, v.row);
  };
  const auto middle = static_cast<size_t>(uint64_t{values.size()} * (count / 2) / count);
  std::nth_element(values.begin(), values.begin() + static_cast<ptrdiff_t>(middle), values.end(),
                   [&](const BoxedRow& a, const BoxedRow& b) { return key(a) < key(b); });
  Divide(values.first(middle), count / 2, groups);
  Divide(values.subspan(middle), count - count / 2, groups);
}

// A child holds at most `child_size` values.
void WriteNode(std::span<BoxedRow> values, uint64_t child_size, Preambles& preambles,
               RTreeFile& file) {
  std::string& out = file.bytes;
  const uint64_t child_count = DivideRoundingUp(values.size(), child_size);
  PutU64(out, child_count);
  out.append(preambles.Before(/*is_value=*/child_size == 1), '\0');
  if (child_size == 1) {
    std::sort(values.begin(), values.end(),
              [](const BoxedRow& a, const BoxedRow& b) { return a.row < b.row; });
    file.leaves.push_back({BoundsOf(values), out.size(), child_count});
    return PutArray<BoxedRow>(out, values);
  }
  std::vector<std::span<BoxedRow>> children;
  Divide(values, child_count, children);
  for (const std::span<BoxedRow> child : children) {
    // Adding zero leaves one zero, whichever came first.
    const Box box = BoundsOf(child);
    Put(out, Box{{box.low.x + 0.0, box.low.y + 0.0}, {box.high.x + 0.0, box.high.y + 0.0}});
    WriteNode(child, child_size / kMostChildren, preambles, file);
  }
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

RTreeFile WriteRTreeFile(std::vector<BoxedRow> values) {
  uint64_t height = 0;
  uint64_t child_size = 1;
  for (; child_size * kMostChildren < values.size(); child_size *= kMostChildren) ++height;

  RTreeFile file;
  std::string& out = file.bytes;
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
  if (Preambles preambles; !values.empty()) WriteNode(values, child_size, preambles, file);
  return file;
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
