#include "index/open.h"

#include <utility>

#include "base/features.h"
#include "format/milvus/container/encrypted.h"
#include "format/quickwit/bundle.h"
#include "format/quickwit/catalog.h"

namespace packseek {
namespace {

using Format = Container::Format;

// Names the files that are most often taken for an index. No index starts like them.
Status CheckStart(std::string_view bytes) {
  if (bytes.empty()) return NotAnIndex("the file is empty");
  const auto starts_with = [&](auto... starts) { return (bytes.starts_with(starts) || ...); };
  if (starts_with("<!DOCTYPE", "<!doctype", "<html", "<?xml")) {
    return NotAnIndex("it is an HTML or XML page; check the address");
  }
  if (starts_with("\x1F\x8B\x08")) return NotAnIndex("it is compressed with gzip; unpack it first");
  return OkStatus();
}

class Opener {
 public:
  explicit Opener(const KeyProvider* keys) : keys_(keys) {}

  Task<std::unique_ptr<Container>> OpenForSearch() {
    co_await ReadStart();
    if (envelope_) {
      co_await Unlock(envelope_->directory, keys_, *opened_.container);
      co_await LookForDecryptedHead();
    }
    if (!opened_.has_head) co_await ReadFooter();
    co_await CheckKeyWasUsed();
    co_await ReadHead();
    co_return std::move(opened_.container);
  }

  Task<std::unique_ptr<Container>> OpenSplitAt(Range footer) {
    opened_.container = std::make_unique<Container>(Format::kSplit, footer.end, Bytes());
    Container& container = *opened_.container;
    co_await ReadBundle(footer.begin);
    if (const std::optional<Range> head = container.Find(Head::kEntryName);
        head && head->begin == 0) {
      const Bytes start = co_await container.file.Read(head->First(Head::kFirstRead));
      opened_.has_head = Head::FileSize(start.view()) == footer.end;
    }
    co_await ReadHead();
    co_return std::move(opened_.container);
  }

  Task<PlainContainer> OpenByFooter() {
    co_await ReadStart();
    if (opened_.container->format == Format::kMetastore) {
      co_await BadRequest("this is a Quickwit metastore; name one of its splits");
    }
    co_await ReadFooter();
    co_await CheckKeyWasUsed();
    co_return std::move(opened_);
  }

 private:
  // Makes the first request, and with it learns the format and the size.
  Task<> ReadStart() {
    const Reply first = co_await Ask(Range::Sized(0, Head::kFirstRead));
    co_await CheckStart(first.bytes.view());
    Format format = first.bytes.view().starts_with(kPackMagic) ? Format::kPack : Format::kSplit;
    if (IsMetastore(first.bytes.view())) format = Format::kMetastore;
    const std::string_view start = first.bytes.view().substr(HeadOffset(format));
    std::optional<uint64_t> written_size = Head::FileSize(start);
    opened_.has_head = written_size.has_value();
    if (format == Format::kPack) envelope_ = Envelope::Parse(start);
    if (envelope_) written_size = envelope_->file_size;

    std::optional<uint64_t> size =
        first.bytes.size() < Head::kFirstRead ? first.bytes.size() : first.file_size;
    if (size && written_size && size != written_size) {
      co_await Damaged("it has ", *size, " bytes but was written with ", *written_size,
                       size < written_size ? ": it is truncated" : "");
    }
    if (!size) size = written_size;
    if (!size) {
      const Reply measured = co_await Ask(Range());
      size = measured.file_size;
    }
    opened_.container = std::make_unique<Container>(format, size.value_or(0), first.bytes);
  }

  Task<> ReadFooter() {
    Container& container = *opened_.container;
    if (container.format == Format::kPack && !container.file.slices()) {
      Task<> reading = kFeatures.packs ? ReadPackEntries(keys_, container) : Lacking();
      co_await std::move(reading);
      if (container.file.slices()) co_await LookForDecryptedHead();
    }
    if (container.format == Format::kSplit) co_await ReadBundle(std::nullopt);
  }

  Task<> ReadBundle(std::optional<uint64_t> start) {
    Task<BundleFooter> reading = kFeatures.foreign_splits
                                     ? ReadBundleFooter(opened_.container->file, start)
                                     : Lacking<BundleFooter>();
    BundleFooter footer = co_await std::move(reading);
    opened_.container->entries = std::move(footer.entries);
    opened_.hotcache = std::move(footer.hot);
    opened_.footer_start = footer.start;
    opened_.whole_hotcache = footer.hotcache;
  }

  Task<> ReadHead() {
    Container& container = *opened_.container;
    if (opened_.has_head) {
      Head head = co_await Head::Read(container.file, HeadOffset(container.format));
      container.entries = head.entries();
      container.head = std::move(head);
    } else {
      for (Extent& slice : opened_.hotcache) container.file.Pin(slice);
    }
  }

  Task<> LookForDecryptedHead() {
    Container& container = *opened_.container;

    if (container.format == Format::kPack && container.entries.front().name != Head::kEntryName)
      co_return;
    const Range start =
        container.file.all().WithoutFirst(HeadOffset(container.format)).First(Head::kFixedSize);
    const Bytes bytes = co_await container.file.Read(start);
    opened_.has_head = Head::FileSize(bytes.view()).has_value();
  }

  // Anyone can write a plain file. Whoever gives a key expects one that only its holders could.
  Status CheckKeyWasUsed() const {
    if (keys_ == nullptr || opened_.container->file.slices()) return OkStatus();
    return WrongKey("a key was given, but the file is not encrypted");
  }

  const KeyProvider* keys_;
  std::optional<Envelope> envelope_;
  PlainContainer opened_;
};

}  // namespace

uint64_t HeadOffset(Format format) { return format == Format::kPack ? kPackMagic.size() : 0; }

Task<std::unique_ptr<Container>> OpenContainer(const KeyProvider* keys) {
  Opener opener(keys);
  std::unique_ptr<Container> container = co_await opener.OpenForSearch();
  co_return container;
}

Task<std::unique_ptr<Container>> OpenSplitAt(Range footer) {
  Opener opener(nullptr);
  std::unique_ptr<Container> container = co_await opener.OpenSplitAt(footer);
  co_return container;
}

Task<PlainContainer> OpenByFooter(const KeyProvider* keys) {
  Opener opener(keys);
  PlainContainer plain = co_await opener.OpenByFooter();
  co_return plain;
}

}  // namespace packseek
