#include <utility>

#include "pack/pack_target.h"
#include "search/index_file.h"

namespace packseek {
namespace {

class PackFile final : public IndexFile {
 public:
  PackFile(std::unique_ptr<Container> container, std::unique_ptr<Pack> pack)
      : IndexFile(std::move(container)), pack_(std::move(pack)) {}

  Task<std::vector<Part>> Parts(std::string type) override {
    Pack::Column* column = co_await pack_->As(type);
    std::vector<Part> parts;
    parts.push_back({std::make_unique<PackTarget>(file(), *column)});
    co_return parts;
  }

 private:
  void Describe(IndexInfo& info) const override {
    const Json& meta = pack_->meta();
    info.format = "pack";
    if (const std::optional<PackKind> kind = pack_->kind()) {
      info.index = kind == PackKind::kBitmap ? "bitmap" : "sort";
      info.rows = meta[kind == PackKind::kBitmap ? "bitmap_index_num_rows" : "num_rows"].Unsigned();
    }
    if (const std::optional<std::string_view> name = meta[kFieldMetaKey].String()) {
      info.fields.push_back(
          {std::string(*name), std::string(meta[kTypeMetaKey].String().value_or(""))});
    }
  }

  std::unique_ptr<Pack> pack_;
};

}  // namespace

Task<std::unique_ptr<IndexFile>> OpenPackFile(std::unique_ptr<Container> container) {
  std::unique_ptr<Pack> pack = co_await Pack::Open(*container);
  co_return std::make_unique<PackFile>(std::move(container), std::move(pack));
}

}  // namespace packseek
