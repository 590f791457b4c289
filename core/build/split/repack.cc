#include "build/split/repack.h"

#include <algorithm>
#include <utility>

#include "format/quickwit/field_list.h"
#include "format/quickwit/split_writer.h"
#include "format/tantivy/column_directory.h"
#include "format/tantivy/segment.h"
#include "format/tantivy/segment_file.h"
#include "format/tantivy/store.h"
#include "io/operation.h"

namespace packseek {
namespace {

using namespace tantivy;  // NOLINT(google-build-using-namespace): this file goes through its parts.

// Reads the files as a search would, from a container that has all their bytes at hand.
class Repacker {
 public:
  Status Load(const FileReader& read) {
    RETURN_IF_ERROR(Add(read, std::string(kMetaFile)));
    ASSIGN_OR_RETURN(meta_, ParseMeta(body_.Copy(body_.all())));
    head_.pins.push_back(body_.all());
    hot_.push_back(body_.all());
    for (const SegmentMeta& segment : meta_.segments) {
      for (size_t i = 0; i < kComponentCount; ++i) RETURN_IF_ERROR(Add(read, FileName(segment, i)));
      if (segment.deleted_count == 0) continue;
      RETURN_IF_ERROR(Add(read, DeletesFileName(segment)));
      hot_.push_back(head_.entries.back().range);
    }
    return OkStatus();
  }

  Task<Rope> Bundle(uint32_t fingerprint) {
    Container index(Container::Format::kSplit, body_.size(), Bytes());
    index.entries = head_.entries;
    for (const Extent& file : files_) index.file.Pin(file);
    for (const Entry& entry : index.entries) {
      if (entry.name != kMetaFile) co_await Check(index.file, entry);
    }
    for (const FieldOptions& field : meta_.fields) listing_.AddField(field);
    for (size_t i = 0; i < meta_.segments.size(); ++i) co_await AddSegment(index, i);

    std::vector<HotFile> hot;
    std::sort(hot_.begin(), hot_.end(), [](Range a, Range b) { return a.begin < b.begin; });
    for (size_t i = 0; i < index.entries.size(); ++i)
      hot.push_back(HotPartsOf(index.entries[i], files_[i]));
    Append(std::string(kFieldListFile), listing_.Finish());
    head_.fingerprint = fingerprint;
    head_.checked_size = body_.size();
    co_return BundleSplit(head_, body_, std::move(hot));
  }

 private:
  void Append(std::string name, std::string bytes) {
    files_.push_back({body_.size(), Bytes(std::move(bytes))});
    head_.entries.push_back({std::move(name), body_.Append(Blob::Of(files_.back().bytes))});
  }

  Status Add(const FileReader& read, const std::string& name) {
    if (name.find('/') != std::string::npos)
      return Damaged(kMetaFile, " names the file ", Quoted(name));
    ASSIGN_OR_RETURN(std::string bytes, read(name));
    Append(name, std::move(bytes));
    return OkStatus();
  }

  Task<> Check(File& file, const Entry& entry) const {
    const Footer footer = co_await ReadFooter(file, entry.range, entry.name);
    if (body_.Checksum(Crc::Zlib(), footer.body) != footer.crc) {
      co_await Damaged(entry.name, " fails its checksum");
    }
  }

  // What opening reads, both Tantivy's and ours.
  void KeepAtHand(Range range) {
    hot_.push_back(range);
    head_.pins.push_back(range);
  }

  Task<> AddSegment(Container& index, size_t number) {
    const Segment segment =
        co_await Segment::Open(index, meta_.segments[number], meta_.fields.size());
    const auto file_of = [&](size_t component) {
      return index.Find(FileName(segment.meta, component)).value_or(Range());
    };
    for (size_t i = 0; i < kColumns; ++i) {
      Range trailer = file_of(i);
      for (const Range section : segment.sections[i])
        trailer.begin = std::max(trailer.begin, section.end);
      KeepAtHand(trailer);
    }
    for (uint32_t id = 0; id < meta_.fields.size(); ++id) {
      KeepAtHand(segment.sections[kPostings][id].First(Segment::kTokenTotalSize));
      co_await AddDictionary(index.file, segment.sections[kTerms][id], number, id);
    }

    const uint64_t column_index = co_await FindColumnIndex(index.file, segment.columns);
    KeepAtHand({column_index, file_of(kColumns).end});
    const KeyRange every_key;
    const std::vector<ListedColumn> columns =
        co_await ListColumns(index.file, segment.columns, every_key);
    for (const ListedColumn& column : columns) listing_.AddColumn(column.key, column.location.type);

    const StoreFooter store = co_await ReadStoreFooter(index.file, segment.store);
    hot_.push_back(store.skip_index);
    KeepAtHand({store.skip_index.end, file_of(kStore).end});
  }

  // The head gets an index of its blocks, with running totals.
  Task<> AddDictionary(File& file, Range section, size_t segment, uint32_t id) {
    TermIndex index = co_await ReadTermIndex(file, section);
    hot_.push_back(section.WithoutFirst(index.blocks.bytes_offset));
    TermDictionary dictionary(file, section, index);
    StringList keys;
    std::vector<TermSizes> sizes;
    TermMark total;
    index.docs = index.postings = {0};
    const TermDictionary::Visitor add = [&](std::string_view key, const TermRun& term) {
      if (meta_.fields[id].type == FieldType::kJson) listing_.AddJsonTerm(meta_.fields[id], key);
      total.docs += term.docs();
      if (term.end.ordinal == index.blocks.ordinals[index.docs.size()]) {
        index.docs.push_back(total.docs);
        index.postings.push_back(term.end.postings);
      }
      if (!index.fst) return;
      keys.Add(key);
      sizes.push_back({static_cast<uint32_t>(term.docs()),
                       static_cast<uint32_t>(term.postings().size()),
                       static_cast<uint32_t>(term.positions().size())});
    };
    const KeyRange every_key;
    co_await dictionary.ForEach(every_key, add);

    if (dictionary.term_count() == 0) co_return;
    if (index.fst) {
      FieldSections copy;
      WriteDictionary(KeyScan::Of(keys), Rope(BytesOfArray<TermSizes>(sizes)), Scratch::Unbounded(),
                      copy);
      Append(TermsCopyFile(segment, id), copy.terms.Copy(copy.terms.all()));
      index = std::move(copy.term_index);
    }
    head_.sections.push_back({TermsSection(segment, id), index.Encode()});
  }

  HotFile HotPartsOf(const Entry& entry, const Extent& bytes) const {
    HotFile file = {entry.name, Rope(bytes.bytes)};
    for (const Range range : hot_) {
      if (range.empty() || !entry.range.Contains(range)) continue;
      const Range inside = Range::Sized(range.begin - entry.range.begin, range.size());
      if (file.ranges.empty() || file.ranges.back().end < inside.begin)
        file.ranges.push_back(inside);
      file.ranges.back().end = std::max(file.ranges.back().end, inside.end);
    }
    return file;
  }

  Meta meta_;
  Rope body_;
  std::vector<Extent> files_;
  HeadContents head_;
  std::vector<Range> hot_;
  FieldListWriter listing_;
};

}  // namespace

StatusOr<Rope> BundleTantivyIndex(const FileReader& read, const Identity& identity) {
  Repacker repacker;
  RETURN_IF_ERROR(repacker.Load(read));
  Operation<Rope> operation(repacker.Bundle(Fingerprint(identity)));
  if (operation.Step()) return Damaged("one of its files points outside itself");
  return operation.Finish();
}

}  // namespace packseek
