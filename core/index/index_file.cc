#include "index/index_file.h"

#include <utility>

#include "base/features.h"
#include "index/open.h"

namespace packseek {

Task<std::unique_ptr<IndexFile>> IndexFile::Open(std::unique_ptr<Container> container,
                                                 const SplitSettings* settings) {
  if (container->format != Container::Format::kPack)
    return OpenSplitFile(std::move(container), settings);
  return kFeatures.packs ? OpenPackFile(std::move(container))
                         : Lacking<std::unique_ptr<IndexFile>>();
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
  Describe(info);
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

Task<std::vector<FieldInfo>> IndexFile::JsonPaths() const { co_return std::vector<FieldInfo>(); }

}  // namespace packseek
