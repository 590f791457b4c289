#include "collection/read/open_fragment.h"

#include "collection/model/object_names.h"
#include "collection/model/seal.h"
#include "index/open.h"

namespace packseek {
namespace {

Task<> OpenSplitOf(const Fragment& fragment, const KeyProvider* keys, OpenFragment& open) {
  std::unique_ptr<Container> container = co_await OpenContainer(keys);
  if (container->format != Container::Format::kSplit) co_await Damaged("it is not a split");
  std::unique_ptr<IndexFile> file = co_await IndexFile::Open(std::move(container), nullptr);
  open.file = std::move(file);
  if (open.file->split()->segments().size() != 1 || open.segment().row_count() != fragment.rows)
    co_await Damaged("it is not the split that the catalog lists");
}

Task<> ReadDeletesOf(const Fragment& fragment, const KeyProvider* keys, OpenFragment& open) {
  RowSet deleted = co_await ReadDeletes(fragment, keys);
  open.deleted = std::move(deleted);
}

}  // namespace

Task<std::shared_ptr<OpenFragment>> OpenFragment::Open(Fragment fragment, const KeyProvider* keys) {
  auto open = std::make_shared<OpenFragment>();
  open->name = SplitName(fragment.split.id);
  std::vector<Task<>> reads;
  reads.push_back(OpenSplitOf(fragment, keys, *open).In(open->name));
  reads.push_back(ReadDeletesOf(fragment, keys, *open));
  co_await All(reads);
  if (!open->deleted.empty()) open->segment().Delete(open->deleted);
  co_return open;
}

uint64_t OpenFragment::Footprint() const {
  constexpr uint64_t kBytesPerField = 2048;
  constexpr uint64_t kGrowthOfHead = 4;  // Its tables are compressed in the file.
  const uint64_t row_sets = deleted.empty() ? 0 : segment().row_count() / 4;
  return file->file().pinned_bytes() + kGrowthOfHead * file->head_bytes() +
         kBytesPerField * file->split()->meta().fields.size() + row_sets;
}

Task<RowSet> ReadDeletes(const Fragment& fragment, const KeyProvider* keys) {
  if (fragment.deletes.id.empty()) co_return RowSet();
  const std::string name = DeletesName(fragment.deletes.id, fragment.id);
  const std::string bytes = co_await ReadSealed(name, fragment.deletes.all(), keys);
  RowSet rows = RowSet::Deserialize(bytes).value_or(RowSet());
  if (rows.empty() || rows.back() >= fragment.rows) co_await At(name, Damaged("it cannot be read"));
  co_return rows;
}

}  // namespace packseek
