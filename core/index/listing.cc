#include "index/listing.h"

#include <algorithm>
#include <array>
#include <utility>

#include "format/milvus/container/directory.h"
#include "format/quickwit/bundle.h"
#include "format/tantivy/segment_file.h"
#include "index/open.h"
#include "index/pack/invariants.h"
#include "index/split/inner_packs.h"

namespace packseek {
namespace {

constexpr uint64_t kBytesAtOnce = 16 << 20;

bool IsSegmentFile(std::string_view name) {
  constexpr std::array<std::string_view, 7> kEndings = {".term", ".idx",   ".pos", ".fieldnorm",
                                                        ".fast", ".store", ".del"};
  return std::any_of(kEndings.begin(), kEndings.end(),
                     [&](std::string_view ending) { return name.ends_with(ending); });
}

Task<ListedEntry> ListEntry(Container& container, const Entry& entry) {
  ListedEntry listed = {entry.name, entry.range, std::nullopt};
  if (entry.crc32c) {
    listed.checksum = {&Crc::Castagnoli(), entry.range.size(), *entry.crc32c};
  } else if (container.format == Container::Format::kSplit && IsSegmentFile(entry.name)) {
    const tantivy::Footer footer =
        co_await tantivy::ReadFooter(container.file, entry.range, entry.name);
    listed.checksum = {&Crc::Zlib(), footer.body.size(), footer.crc};
  }
  co_return listed;
}

Task<Listing> ListContainer(PlainContainer& plain) {
  Container& container = *plain.container;
  Listing listing;
  listing.is_pack = container.format == Container::Format::kPack;
  listing.size = container.file.size();
  listing.has_head = plain.has_head;
  listing.slices = container.file.slices();
  std::vector<Task<ListedEntry>> tasks;
  for (const Entry& entry : container.entries) tasks.push_back(ListEntry(container, entry));
  std::vector<ListedEntry> entries = co_await All(tasks);
  listing.entries = std::move(entries);
  co_return listing;
}

Task<> VerifyChecksum(File& file, const ListedEntry& entry) {
  if (!entry.checksum) co_return;
  const ListedEntry::Checksum checksum = *entry.checksum;
  uint32_t value = 0;
  for (Range rest = entry.range.First(checksum.size); !rest.empty();
       rest = rest.WithoutFirst(kBytesAtOnce)) {
    const Bytes bytes = co_await file.Read(rest.First(kBytesAtOnce));
    value = checksum.crc->Extend(value, bytes.view());
  }
  if (value != checksum.value) co_await entry.Mismatch();
}

Task<> VerifyCopy(File& file, const Extent& copy) {
  const Bytes original = co_await file.Read(copy.range());
  if (original.view() != copy.bytes.view()) {
    co_await Damaged("the hotcache's copy of bytes ", copy.offset, " to ", copy.range().end,
                     " differs");
  }
}

Task<> VerifyHead(Container& container) {
  const Head head = co_await Head::Read(container.file, HeadOffset(container.format));
  container.file.Forget();  // What was read so far has not met the page checksums.
  co_await head.Verify(container.file);
  for (const Entry& entry : head.entries()) {
    if (container.Find(entry.name) != entry.range) {
      co_await Damaged("its head and its footer disagree about ", Quoted(entry.name));
    }
  }
  container.head = head;
}

// The end of a file has no checksum of its own. But in one of ours, the head settles every byte.
Task<> VerifyEnd(const PlainContainer& plain, const Head& head) {
  Container& container = *plain.container;
  std::vector<Entry> entries = head.entries();
  entries.insert(entries.begin(), Entry{std::string(Head::kEntryName),
                                        {HeadOffset(container.format), entries[0].range.begin}});
  std::string expected;
  if (container.format == Container::Format::kSplit) {
    const uint32_t crc = Crc32c(plain.whole_hotcache.view());
    if (head.info()["hotcache_crc"].Unsigned().value_or(crc) != crc)
      co_await Damaged("its hotcache fails its checksum");
    expected = WriteBundleFooter(entries, plain.whole_hotcache.view());
  } else {
    PackDirectoryWriter directory;
    for (size_t i = 0; i < entries.size() && i < container.entries.size(); ++i)
      directory.Add(entries[i].name, entries[i].range.size(),
                    container.entries[i].crc32c.value_or(0));
    expected = directory.Finish();
  }
  const Bytes end =
      co_await container.file.Read(container.file.all().WithoutFirst(entries.back().range.end));
  if (end.view() != expected) co_await Damaged("its directory is not the one that was written");
}

}  // namespace

Status ListedEntry::Mismatch() const {
  return Damaged("the entry ", Quoted(name), " fails its checksum");
}

Task<Listing> List(const KeyProvider* keys) {
  PlainContainer plain = co_await OpenByFooter(keys);
  Listing listing = co_await ListContainer(plain);
  co_return listing;
}

Task<Listing> Verify(const KeyProvider* keys, std::string type) {
  PlainContainer plain = co_await OpenByFooter(keys);
  File& file = plain.container->file;
  Listing listing = co_await ListContainer(plain);
  for (const ListedEntry& entry : listing.entries) co_await VerifyChecksum(file, entry);

  std::vector<Task<>> copies;
  for (const Extent& copy : plain.hotcache) copies.push_back(VerifyCopy(file, copy));
  co_await All(copies);
  const std::optional<Range> head = plain.container->Find(Head::kEntryName);
  if (plain.has_head) {
    co_await VerifyHead(*plain.container);
    // Inside an encrypted pack there is no directory.
    const std::optional<Head>& own = plain.container->head;
    if (own && !own->entries().empty() && !(listing.is_pack && listing.slices))
      co_await VerifyEnd(plain, *own);
  } else if (head && head->begin == HeadOffset(plain.container->format)) {
    co_await Damaged("its head is damaged, or was written by a later version");
  }
  if (listing.slices) co_await OpenContainer(keys);  // That reads the envelope.
  if (listing.is_pack) {
    const bool was_checked = co_await CheckInvariants(*plain.container, type);
    listing.index_was_checked = was_checked;
  } else {
    const std::unique_ptr<InnerPacks> packs = co_await OpenInnerPacks(*plain.container);
    co_await packs->Verify();
  }

  co_return listing;
}

}  // namespace packseek
