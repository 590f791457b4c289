#include "format/milvus/rtree/rtree.h"

#include <algorithm>
#include <array>
#include <cfloat>
#include <utility>

#include "base/codec/coding.h"
#include "types/key.h"

namespace packseek {
namespace {

// Ours: where each leaf is. The head has the bounds of each group of them.
constexpr std::string_view kLeavesEntry = "packseek.leaves";

// A box in half the bytes, rounded outwards.
struct RoughBox {
  static RoughBox Around(const Box& box) {
    const auto outwards = [](double edge, float away) {
      return std::nextafter(static_cast<float>(std::clamp<double>(edge + 0.0, -FLT_MAX, FLT_MAX)),
                            away);
    };
    return {{outwards(box.low.x, -INFINITY), outwards(box.low.y, -INFINITY),
             outwards(box.high.x, INFINITY), outwards(box.high.y, INFINITY)}};
  }
  Box box() const { return {{edges[0], edges[1]}, {edges[2], edges[3]}}; }

  std::array<float, 4> edges;
};

struct LeafRecord {
  RoughBox bounds;
  uint64_t offset_and_count;  // The count is the lowest byte.
};

bool OverlapsAny(const Box& box, std::span<const Box> others) {
  return std::any_of(others.begin(), others.end(),
                     [&](const Box& other) { return box.Overlaps(other); });
}

template <typename T, typename Visitor>
void ForEachRecord(std::string_view bytes, Visitor visit) {
  for (; bytes.size() >= sizeof(T); bytes.remove_prefix(sizeof(T))) visit(Load<T>(bytes.data()));
}

class RTreeIndex : public PackIndex {
 public:
  using BoxVisitor = std::function<void(const BoxedRow& value)>;

  using PackIndex::PackIndex;

  Task<> Open() {
    const uint64_t rows = co_await CountRTreeRows(pack_);
    co_await LocateRowArrays(rows);
    keys_are_values = false;
    field.gives_candidates = !has_values();
    are_points_ = pack_.info()["points"].IsTrue();
    const Range tree = co_await pack_.Require(kRTreeEntry);
    tree_ = tree;
    if (const std::optional<Head>& head = pack_.head) {
      std::string section = co_await head->ReadSection(file(), std::string(kPagesSection));
      groups_ = std::move(section);
      co_return;
    }
    const Bytes bytes = co_await file().Read(tree_);
    std::optional<std::vector<BoxedRow>> values = ReadRTreeFile(bytes.view());
    if (!values) co_await Damaged("its R-tree cannot be read");
    whole_ = std::move(values).value_or(std::vector<BoxedRow>());
    // Milvus counts neither as null nor in the tree a geometry that it could not read.
    for (const BoxedRow& value : whole_) {
      if (value.row < 0 || value.row >= INT32_MAX)
        co_await Damaged("its R-tree names row ", value.row);
      row_count = std::max<uint32_t>(row_count, value.row + 1);
    }
  }

  StatusOr<ClausePtr> Values(KeyFilter /*filter*/) override {
    return BadRequest("an R-tree answers only the st_ functions and tests for null");
  }
  bool Narrows(const KeyFilter& /*filter*/) const override { return false; }
  StatusOr<ClausePtr> Shapes(const ShapeFilter& filter) override;

  // The key of a box is its place in the file, and so says nothing.
  Task<> ForEachKey(const KeyVisitor& visit) override {
    const std::vector<Box> everywhere = {{{-INFINITY, -INFINITY}, {INFINITY, INFINITY}}};
    uint64_t place = 0;
    const BoxVisitor number = [&](const BoxedRow& value) { visit(KeyOfCode(place++), value.row); };
    co_await ForEachNear(everywhere, number);
  }

  Task<> ForEachNear(std::span<const Box> reach, const BoxVisitor& visit) {
    const auto visit_if_near = [&](const BoxedRow& value) {
      if (OverlapsAny(value.box, reach)) visit(value);
    };
    std::for_each(whole_.begin(), whole_.end(), visit_if_near);
    if (!pack_.head) co_return;

    Range rest = co_await pack_.Require(kLeavesEntry);
    Decoder in(groups_);
    const uint64_t group_size = in.U32() * uint64_t{sizeof(LeafRecord)};
    std::vector<Range> groups;
    ForEachRecord<RoughBox>(in.rest(), [&](const RoughBox& bounds) {
      if (OverlapsAny(bounds.box(), reach)) groups.push_back(rest.First(group_size));
      rest = rest.WithoutFirst(group_size);
    });
    const Extents records = co_await file().ReadAll(groups);

    std::vector<Range> leaves;
    const auto add_if_near = [&](const LeafRecord& leaf) {
      const uint64_t size = (leaf.offset_and_count & 0xFF) * sizeof(BoxedRow);
      if (OverlapsAny(leaf.bounds.box(), reach))
        leaves.push_back(tree_.WithoutFirst(leaf.offset_and_count >> 8).First(size));
    };
    for (const Range group : groups) ForEachRecord<LeafRecord>(records.View(group), add_if_near);
    const Extents values = co_await file().ReadAll(leaves);
    for (const Range leaf : leaves) ForEachRecord<BoxedRow>(values.View(leaf), visit_if_near);
  }

  bool are_points() const { return are_points_; }

 private:
  Range tree_;
  bool are_points_ = false;
  std::string groups_;
  std::vector<BoxedRow> whole_;  // Only without a head.
};

class NearClause : public Clause {
 public:
  NearClause(RTreeIndex& index, ShapeFilter filter) : index_(index), filter_(std::move(filter)) {}

  Task<Estimate> Prepare(Goal /*goal*/) override {
    RowCollector rows(index_.row_count);
    const RTreeIndex::BoxVisitor add = [&](const BoxedRow& value) {
      if (!index_.are_points() || filter_.Passes(Shape::At(value.box.low))) rows.Add(value.row);
    };
    const std::vector<Box> reach = filter_.Reach();
    co_await index_.ForEachNear(reach, add);
    rows_ = rows.Finish();
    co_return Estimate{rows_.size(), true};
  }
  uint64_t Cost(const RowSet& /*within*/) override { return 0; }
  Task<RowSet> Match(const RowSet& within) override { co_return rows_& within; }
  void Explain(Explanation out) const override {
    out.Add(rows_.size(), index_.are_points() ? " points" : " boxes", ", by the R-tree");
  }

 private:
  RTreeIndex& index_;
  ShapeFilter filter_;
  RowSet rows_;
};

StatusOr<ClausePtr> RTreeIndex::Shapes(const ShapeFilter& filter) {
  ClausePtr near = std::make_unique<NearClause>(*this, filter);
  if (are_points_) return near;
  return Checked(std::move(near), [filter](std::string_view json) {
    const StatusOr<Shape> shape = Shape::FromJson(json);
    return shape.ok() && filter.Passes(*shape);
  });
}

}  // namespace

Task<uint64_t> CountRTreeRows(Container& pack) {
  const Range entry = co_await pack.Require(kRTreeMetaEntry);
  const Bytes meta = co_await pack.file.Read(entry);
  const uint64_t count = Json::Parse(meta.view())["count"].Unsigned().value_or(UINT32_MAX);
  co_return std::min<uint64_t>(count, UINT32_MAX) +
      pack.Find(kNullRowsEntry).value_or(Range()).size() / 8;
}

Task<std::unique_ptr<PackIndex>> OpenRTree(Container& pack) {
  auto index = std::make_unique<RTreeIndex>(pack);
  co_await index->Open();
  co_return index;
}

WrittenIndex WriteRTree(Rope values, bool are_points, Scratch& scratch) {
  constexpr size_t kWantedGroups = 1024;
  const std::string meta =
      Cat(R"({"count":)", values.size() / sizeof(BoxedRow), R"(,"dimension":2})");
  RTreeFile tree = WriteRTreeFile(std::move(values), scratch);
  const uint64_t leaf_count = tree.leaves.size() / sizeof(RTreeFile::Leaf);
  const size_t group_size = std::max<size_t>(64, DivideRoundingUp(leaf_count, kWantedGroups));
  RopeWriter records(scratch);
  std::string groups;
  PutU32(groups, group_size);
  for (Range rest = {0, leaf_count}; !rest.empty(); rest = rest.WithoutFirst(group_size)) {
    Box group;
    for (const RTreeFile::Leaf& leaf : tree.leaves.Items<RTreeFile::Leaf>(rest.First(group_size))) {
      Put(records.out(), LeafRecord{RoughBox::Around(leaf.box), leaf.offset << 8 | leaf.count});
      group.Add(leaf.box);
    }
    Put(groups, RoughBox::Around(group));
  }

  WrittenIndex index;
  index.meta["file_names"] = {kRTreeEntry, kRTreeMetaEntry};
  index.info["points"] = are_points;
  index.Add(kRTreeEntry, std::move(tree.bytes));
  index.Add(kRTreeMetaEntry, meta);
  index.entries.back().pins = {{0, meta.size()}};
  index.Add(kLeavesEntry, records.Finish());
  index.sections = {{std::string(kPagesSection), std::move(groups)}};
  return index;
}

}  // namespace packseek
