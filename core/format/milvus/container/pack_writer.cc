#include "format/milvus/container/pack_writer.h"

#include <algorithm>
#include <utility>

#include "base/codec/coding.h"
#include "format/milvus/container/directory.h"
#include "format/milvus/pack_index.h"

namespace packseek {
namespace {

std::string WriteEnd(std::string_view head, const std::vector<Entry>& entries,
                     std::string_view meta) {
  PackDirectoryWriter directory;
  directory.Add(Head::kEntryName, head.size(), Crc32c(head));
  for (const Entry& entry : entries)
    directory.Add(entry.name, entry.range.size(), entry.crc32c.value_or(0));
  directory.Add(kMetaEntry, meta.size(), Crc32c(meta));
  return Cat(meta, directory.Finish());
}

}  // namespace

Rope WritePack(WrittenIndex index, std::vector<tantivy::StorePart> values, const Identity& identity,
               uint64_t& opening_size) {
  constexpr uint64_t kMostSectionBytesAtHand = 3 << 10;
  HeadContents contents;
  contents.fingerprint = Fingerprint(identity);
  contents.info = std::move(index.info);
  contents.sections = std::move(index.sections);
  Rope body;
  const auto add = [&](const WrittenIndex::Entry& entry) {
    const Range range = body.Append(entry.bytes);
    contents.entries.push_back(
        {entry.name, range, entry.bytes.Checksum(Crc::Castagnoli(), entry.bytes.all())});
    for (const Range pin : entry.pins) contents.pins.push_back(pin + range.begin);
  };
  std::for_each(index.entries.begin(), index.entries.end(), add);
  // The blocks of values carry their own checksums.
  contents.checked_size = body.size();
  if (!values.empty()) {
    WrittenIndex::Entry store = {std::string(kValuesEntry)};
    const tantivy::StoreIndex blocks = tantivy::JoinStoreParts(std::move(values), store.bytes);
    store.pins = {
        store.bytes.Append(tantivy::WriteStoreEnd(blocks)).Last(tantivy::StoreFooter::kSize)};
    contents.last_section = {std::string(kValuesSection), blocks.Encode()};
    add(store);
  }

  // The head repeats the meta entry too, which WriteEnd appends.
  const std::vector<Entry> entries = contents.entries;
  const std::string meta =
      index.meta.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  Rope with_meta = body;
  contents.pins.push_back(with_meta.Append(meta));
  contents.entries.push_back({std::string(kMetaEntry), contents.pins.back(), std::nullopt});
  std::string head = WriteHead(contents, with_meta);

  const uint64_t root_end = Head::kFixedSize + Load<uint32_t>(&head[Head::kFixedSize - 4]);
  opening_size =
      kPackMagic.size() + std::min<uint64_t>(head.size(), root_end + kMostSectionBytesAtHand);

  // The head holds the file's size and the directory the head's checksum, which is of fixed width.
  const uint64_t body_offset = kPackMagic.size() + head.size();
  SealHead(head, body_offset, body_offset + body.size() + WriteEnd(head, entries, meta).size());

  Rope pack(Cat(kPackMagic, head));
  pack.Append(body);
  pack.Append(WriteEnd(head, entries, meta));
  return pack;
}

}  // namespace packseek
