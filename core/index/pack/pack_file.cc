#include <utility>

#include "index/index_file.h"
#include "index/pack/pack.h"
#include "index/pack/pack_segment_reader.h"

namespace packseek {
namespace {

class PackFile final : public IndexFile {
 public:
  PackFile(std::unique_ptr<Container> container, std::unique_ptr<Pack> pack)
      : IndexFile(std::move(container)), pack_(std::move(pack)) {}

  Task<std::vector<IndexSegment>> Segments(const ParsedRequest& request, PackField given) override {
    PackIndex* index =
        co_await pack_->As(given.type.empty() ? request.asked.type : given.type, given.name);
    std::vector<IndexSegment> segments;
    segments.push_back({index->NewReader()});
    if (!segments.back().reader)
      segments.back().reader = std::make_unique<PackSegmentReader>(*index);
    co_return segments;
  }

 private:
  void Describe(IndexInfo& info) const override {
    const Json& meta = pack_->meta();
    const auto recorded = [&](std::string_view key) {
      return std::string(meta[key].String().value_or(""));
    };
    info.format = "pack";
    info.index = pack_->index_name();
    info.rows = pack_->row_count();
    info.meta = meta.text();
    if (meta[kFieldMetaKey].String())
      info.fields.push_back(
          {recorded(kFieldMetaKey), recorded(kTypeMetaKey), recorded(kTokenizerMetaKey)});
  }

  std::unique_ptr<Pack> pack_;
};

}  // namespace

Task<std::unique_ptr<IndexFile>> OpenPackFile(std::unique_ptr<Container> container) {
  std::unique_ptr<Pack> pack = co_await Pack::Open(*container);
  co_return std::make_unique<PackFile>(std::move(container), std::move(pack));
}

}  // namespace packseek
