#include "search/index_file.h"

#include <utility>

#include "pack/pack_target.h"
#include "search/open.h"
#include "split/field_list.h"
#include "split/split_target.h"

namespace packseek {
namespace {

void Describe(const Split& split, IndexInfo& info) {
  info.format = "split";
  info.rows = split.live_row_count();
  for (const Field& field : split.fields()) {
    info.fields.push_back(DescribeField(split.meta().fields[split.IdOf(field.name).value_or(0)]));
  }
}

void Describe(const Pack& pack, IndexInfo& info) {
  const Json& meta = pack.meta();
  info.format = "pack";
  if (const std::optional<PackKind> kind = pack.kind()) {
    info.index = kind == PackKind::kBitmap ? "bitmap" : "sort";
    info.rows = meta[kind == PackKind::kBitmap ? "bitmap_index_num_rows" : "num_rows"].Unsigned();
  }
  if (const std::optional<std::string_view> name = meta[kFieldMetaKey].String()) {
    info.fields.push_back(
        {std::string(*name), std::string(meta[kTypeMetaKey].String().value_or(""))});
  }
}

}  // namespace

IndexFile::IndexFile(std::unique_ptr<Container> container) : container_(std::move(container)) {}
IndexFile::~IndexFile() = default;

Task<std::unique_ptr<IndexFile>> IndexFile::Open(std::unique_ptr<Container> container,
                                                 const SplitSettings* settings) {
  auto index = std::make_unique<IndexFile>(std::move(container));
  if (index->container_->format == Container::Format::kPack) {
    std::unique_ptr<Pack> pack = co_await Pack::Open(*index->container_);
    index->pack_ = std::move(pack);
  } else {
    std::unique_ptr<Split> split = co_await Split::Open(*index->container_, settings);
    index->split_ = std::move(split);
  }
  co_return index;
}

IndexInfo IndexFile::Info() const {
  IndexInfo info;
  info.bytes = file().size();
  if (const std::optional<Head>& head = container_->head) {
    const uint64_t offset = HeadOffset(container_->format);
    info.entries.push_back({std::string(Head::kEntryName), offset, head->body_offset() - offset});
  }
  for (const Entry& entry : container_->entries) {
    info.entries.push_back({entry.name, entry.range.begin, entry.range.size()});
  }
  split_ ? Describe(*split_, info) : Describe(*pack_, info);
  return info;
}

std::string IndexFile::EntryAt(uint64_t offset) const {
  if (file().slices()) return "";
  if (container_->head && offset < container_->head->body_offset())
    return std::string(Head::kEntryName);
  for (const Entry& entry : container_->entries) {
    if (entry.range.Contains(Range::Sized(offset, 1))) return entry.name;
  }
  return "";
}

Task<std::vector<FieldInfo>> IndexFile::JsonPaths() const {
  std::vector<FieldInfo> paths;
  const std::optional<Range> range = container_->Find(kFieldListFile);
  if (!split_ || !range) co_return paths;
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

Task<std::vector<Part>> IndexFile::Parts(std::string type) {
  std::vector<Part> parts;
  if (pack_) {
    Pack::Column* column = co_await pack_->As(type);
    parts.push_back({std::make_unique<PackTarget>(file(), *column)});
    co_return parts;
  }
  uint32_t first_row = 0;
  for (SplitSegment& segment : split_->segments()) {
    parts.push_back({std::make_unique<SplitTarget>(segment), first_row});
    first_row += segment.row_count();
  }
  co_return parts;
}

}  // namespace packseek
