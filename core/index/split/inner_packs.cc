#include "index/split/inner_packs.h"

#include <map>
#include <utility>

#include "base/features.h"
#include "base/lazy.h"
#include "format/milvus/container/directory.h"
#include "index/pack/invariants.h"
#include "index/pack/pack.h"
#include "index/split/split_reader.h"

namespace packseek {
namespace {

// Tests of values go to a field's pack. Words, order and documents stay with the split.
class SplitReaderWithPacks final : public SplitReader {
 public:
  using Indexes = std::map<std::string, PackIndex*>;

  SplitReaderWithPacks(SplitSegment& segment, Indexes indexes)
      : SplitReader(segment), indexes_(std::move(indexes)) {}

  StatusOr<ClausePtr> Values(const Field& field, KeyFilter filter) override {
    PackIndex* index = IndexOf(field.name);
    const bool has_same_keys =
        index != nullptr &&
        (IsString(field.type) ? IsString(index->field.type) : field.type == index->field.type);
    if (!has_same_keys || !index->Narrows(filter))
      return SplitReader::Values(field, std::move(filter));
    return index->Values(std::move(filter));
  }

  StatusOr<ClausePtr> Shapes(std::string_view name, const ShapeFilter& filter) override {
    PackIndex* index = IndexOf(name);
    return index == nullptr ? nullptr : index->Shapes(filter);
  }

 private:
  PackIndex* IndexOf(std::string_view name) const {
    const auto entry = indexes_.find(WithoutEscapes(name));
    return entry == indexes_.end() ? nullptr : entry->second;
  }

  Indexes indexes_;
};

class ListedPacks final : public InnerPacks {
 public:
  explicit ListedPacks(const Container& split) : split_(split) {}

  Task<std::unique_ptr<SegmentReader>> ReaderFor(SplitSegment& segment,
                                                 const Query& filter) override {
    std::vector<Task<PackIndex*>> opening;
    for (const Json& listed : split_.info()["packs"].Items()) {
      if (filter.Mentions(listed["field"].String().value_or("")))
        opening.push_back(IndexIn(listed));
    }
    const std::vector<PackIndex*> opened = co_await All(opening);
    SplitReaderWithPacks::Indexes indexes;
    for (PackIndex* index : opened) indexes[index->field.name] = index;
    co_return std::make_unique<SplitReaderWithPacks>(segment, std::move(indexes));
  }

  Task<> Verify() override {
    for (const Json& listed : split_.info()["packs"].Items()) {
      const Opened* opened = co_await Open(listed);
      co_await CheckInvariants(*opened->container, "");
    }
  }

 private:
  struct Opened {
    std::unique_ptr<Container> container;
    std::unique_ptr<Pack> pack;
  };

  Task<const Opened*> Open(Json listed) {
    const std::string name(listed["entry"].String().value_or(""));
    if (const Opened* known = opened_.Find(name)) co_return known;
    const Range range = co_await split_.Require(name);
    Opened opened = {std::make_unique<Container>(split_.file)};
    Head head = co_await Head::Read(split_.file, range.begin + kPackMagic.size(), range.begin);
    opened.container->entries = head.entries();
    opened.container->head = std::move(head);
    std::unique_ptr<Pack> pack = co_await Pack::Open(*opened.container);
    opened.pack = std::move(pack);
    co_return opened_.Set(name, std::make_unique<Opened>(std::move(opened)));
  }

  Task<PackIndex*> IndexIn(Json listed) {
    const Opened* opened = co_await Open(listed);
    PackIndex* index = co_await opened->pack->As("");
    if (index->row_count != split_.info()["rows"].Unsigned())
      co_await Damaged("a pack in it has other rows than it");
    co_return index;
  }

  const Container& split_;
  LazyMap<Opened> opened_;
};

}  // namespace

StatusOr<std::unique_ptr<InnerPacks>> OpenInnerPacks(const Container& split) {
  if (!kFeatures.packs) return NeedsFullModule();
  return std::make_unique<ListedPacks>(split);
}

}  // namespace packseek
