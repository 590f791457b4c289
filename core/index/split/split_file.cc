#include <algorithm>
#include <utility>

#include "base/features.h"
#include "base/lazy.h"
#include "format/quickwit/field_list.h"
#include "index/index_file.h"
#include "index/split/inner_packs.h"
#include "index/split/split_reader.h"

namespace packseek {
namespace {

class SplitFile final : public IndexFile {
 public:
  SplitFile(std::unique_ptr<Container> container, std::unique_ptr<Split> split)
      : IndexFile(std::move(container)), split_(std::move(split)) {}

  Split* split() const override { return split_.get(); }

  Task<std::vector<FieldInfo>> JsonPaths() const override {
    return kFeatures.field_lists ? ReadJsonPaths() : Lacking<std::vector<FieldInfo>>();
  }

  Task<std::vector<IndexSegment>> Segments(const ParsedRequest& request,
                                           PackField /*given*/) override {
    std::vector<IndexSegment> segments;
    if (request.where && HasPackFor(*request.where) && split_->segments().size() == 1) {
      co_await OpenPacks();
      std::unique_ptr<SegmentReader> target =
          co_await packs_.get()->ReaderFor(split_->segments().front(), *request.where);
      segments.push_back({std::move(target)});
      co_return segments;
    }

    uint32_t first_row = 0;
    for (SplitSegment& segment : split_->segments()) {
      segments.push_back({std::make_unique<SplitReader>(segment), first_row});
      first_row += segment.row_count();
    }
    co_return segments;
  }

 private:
  Task<std::vector<FieldInfo>> ReadJsonPaths() const {
    std::vector<FieldInfo> paths;
    const std::optional<Range> range = container().Find(kFieldListFile);
    if (!range) co_return paths;
    const Bytes bytes = co_await file().Read(*range);
    const std::vector<ListedField> fields = co_await ParseFieldList(bytes.view());
    const std::string dynamic = Cat(kDynamicField, ".");
    for (const ListedField& field : fields) {
      const std::optional<FieldPath> place = ResolveName(*split_, field.name);
      if (!place || place->path.empty() || split_->IdOf(field.name) || field.name == kPresenceField)
        continue;
      const bool is_text =
          IsString(field.type) && split_->meta().fields[place->field].tokenizer != "raw";
      paths.push_back({field.name.substr(field.name.starts_with(dynamic) ? dynamic.size() : 0),
                       std::string(Name(is_text ? FieldType::kText : field.type))});
    }
    co_return paths;
  }

  bool HasPackFor(const Query& filter) const {
    const std::vector<Json> packs = container().info()["packs"].Items();
    return std::any_of(packs.begin(), packs.end(), [&](const Json& pack) {
      return filter.Mentions(pack["field"].String().value_or(""));
    });
  }

  Status OpenPacks() {
    if (packs_.get() != nullptr) return OkStatus();
    ASSIGN_OR_RETURN(std::unique_ptr<InnerPacks> packs, OpenInnerPacks(container()));
    packs_.Set(std::move(packs));
    return OkStatus();
  }

  void Describe(IndexInfo& info) const override {
    info.format = "split";
    info.rows = split_->live_row_count();
    for (const Field& field : split_->fields()) {
      info.fields.push_back(
          DescribeField(split_->meta().fields[split_->IdOf(field.name).value_or(0)]));
    }
    for (const Json& pack : container().info()["packs"].Items())
      NotePack(pack["field"].String().value_or(""), pack["index"].String().value_or(""),
               info.fields);
  }

  std::unique_ptr<Split> split_;
  Lazy<InnerPacks> packs_;
};

}  // namespace

Task<std::unique_ptr<IndexFile>> OpenSplitFile(std::unique_ptr<Container> container,
                                               const SplitSettings* settings) {
  std::unique_ptr<Split> split = co_await Split::Open(*container, settings);
  co_return std::make_unique<SplitFile>(std::move(container), std::move(split));
}

}  // namespace packseek
