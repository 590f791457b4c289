#include "format/quickwit/split_writer.h"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "base/codec/hex.h"
#include "format/quickwit/bundle.h"
#include "format/quickwit/field_list.h"
#include "format/tantivy/column_directory.h"
#include "format/tantivy/segment.h"
#include "format/tantivy/segment_file.h"

namespace packseek {
namespace {

using namespace tantivy;  // NOLINT(google-build-using-namespace): this file assembles its parts.

// How many bytes of small dictionaries the head repeats, to save looking them up.
constexpr uint64_t kPinnedDictionaryBytes = 12 << 10;
// JSON can make any number of columns, whose headers would crowd the first read.
constexpr size_t kMostPinnedColumns = 500;
constexpr size_t kDictionaryFooterSize = SstableIndex::kFooterSize + 4;

class SplitWriter {
 public:
  explicit SplitWriter(SplitParts parts) : parts_(std::move(parts)) {
    meta_ = {ToHex({parts_.identity.data(), parts_.identity.size()}), parts_.row_count};
    for (const SplitParts::Field& field : parts_.fields) schema_.push_back(field.options);
    head_.info = std::move(parts_.info);
    head_.fingerprint = Fingerprint(parts_.identity);
  }

  Rope Write() {
    for (uint32_t id = 0; id < parts_.fields.size(); ++id) AddField(id, parts_.fields[id]);
    for (size_t i = 0; i < kColumns; ++i) files_[i].FinishWithDirectory(parts_.layout);
    PinSmallDictionaries();
    WriteColumns();
    WriteStore();
    return Bundle();
  }

 private:
  void AddField(uint32_t id, SplitParts::Field& field) {
    if (field.notes) field.notes->posting_norms = posting_norms_.size();
    head_.info["fields"].push_back(field.notes ? field.notes->ToJson() : nullptr);
    listing_.AddField(field.options);
    for (size_t i = 0; i < field.json_paths.size(); ++i)
      listing_.AddJsonTerm(field.options, field.json_paths[i]);
    if (!field.sections) return;
    const FieldSections& sections = *field.sections;

    const Range terms = files_[kTerms].AppendSection(id, sections.terms);
    files_[kTerms].MarkHot(terms.WithoutFirst(sections.term_index.blocks.bytes_offset));
    if (sections.term_index.blocks.block_count() > 1) {
      head_.sections.push_back({TermsSection(0, id), sections.term_index.Encode()});
    } else {
      one_block_dictionaries_.push_back(terms);
    }

    const Range postings = files_[kPostings].AppendSection(id, sections.postings);
    files_[kPostings].MarkHot(
        pins_[kPostings].emplace_back(postings.First(Segment::kTokenTotalSize)));
    files_[kPositions].AppendSection(id, sections.positions);
    if (field.options.has_norms) files_[kNorms].AppendSection(id, sections.norms);
    posting_norms_.Append(sections.posting_norms);
  }

  void PinSmallDictionaries() {
    std::stable_sort(one_block_dictionaries_.begin(), one_block_dictionaries_.end(),
                     [](Range a, Range b) { return a.size() < b.size(); });
    uint64_t total = 0;
    for (const Range terms : one_block_dictionaries_) {
      total += terms.size();
      pins_[kTerms].push_back(total <= kPinnedDictionaryBytes ? terms
                                                              : terms.Last(kDictionaryFooterSize));
    }
  }

  void WriteColumns() {
    std::map<std::string, WrittenColumn> by_key;
    for (SplitParts::Field& field : parts_.fields) {
      for (SplitParts::Column& column : field.columns) {
        const std::string key = ColumnKey(column.name, column.type);
        listing_.AddColumn(key, column.type);
        by_key[key] = std::move(column.written);
      }
    }
    SegmentFile& file = files_[kColumns];
    StringList keys;
    std::vector<Range> ranges;
    for (auto& [key, column] : by_key) {
      keys.Add(key);
      ranges.push_back(file.Append(column.bytes));
      if (by_key.size() > kMostPinnedColumns) continue;
      for (const Range header : column.headers)
        pins_[kColumns].push_back(header + ranges.back().begin);
    }
    ColumnDirectory directory = WriteColumnDirectory(keys, ranges, parts_.row_count, parts_.layout);
    const Range range = file.Append(std::move(directory.bytes));
    pins_[kColumns].push_back(
        by_key.size() > kMostPinnedColumns ? range.WithoutFirst(directory.index_offset) : range);
    file.MarkHot(range.WithoutFirst(directory.index_offset));
    file.Finish(parts_.layout);
  }

  void WriteStore() {
    SegmentFile& file = files_[kStore];
    Rope blocks;
    const StoreIndex index = JoinStoreParts(std::move(parts_.store), blocks);
    file.Append(blocks);
    const Range end = file.Append(WriteStoreEnd(index, parts_.layout));
    file.MarkHot(end);
    file.Finish(parts_.layout);
    pins_[kStore].push_back(end.Last(StoreFooter::kSize));
    head_.last_section = {std::string(kStoreSection), index.Encode()};
  }

  Range AddToBody(std::string_view name, const Rope& bytes) {
    head_.entries.push_back({std::string(name), body_.Append(bytes), std::nullopt});
    return head_.entries.back().range;
  }

  Rope Bundle() {
    std::vector<HotFile> hot = {
        HotFile::Whole(kMetaFile, WriteMeta({{meta_}, schema_}, parts_.store_block_size))};
    head_.pins.push_back(AddToBody(kMetaFile, hot.front().bytes));
    if (posting_norms_.size() > 0) AddToBody(kPostingNormsFile, posting_norms_);

    AddToBody(kFieldListFile, Rope(listing_.Finish()));
    if (!parts_.record.empty()) AddToBody(kFragmentRecordFile, Rope(std::move(parts_.record)));
    if (!parts_.packs.empty()) head_.info["rows"] = parts_.row_count;
    for (const SplitParts::Pack& pack : parts_.packs) {
      head_.info["packs"].push_back(
          {{"field", pack.field}, {"index", pack.index}, {"entry", pack.entry}});
      head_.pins.push_back(AddToBody(pack.entry, pack.bytes).First(pack.pinned_size));
    }

    for (size_t i = 0; i < kComponentCount; ++i) {
      // The store comes last. Its blocks carry their own checksums.
      if (i == kStore) head_.checked_size = body_.size();
      const std::string name = FileName(meta_, i);
      const uint64_t start = AddToBody(name, files_[i].bytes()).begin;
      pins_[i].push_back(files_[i].trailer());
      for (const Range pin : pins_[i]) head_.pins.push_back(pin + start);
      hot.push_back({name, files_[i].bytes(), files_[i].hot_ranges()});
    }
    return BundleSplit(std::move(head_), body_, std::move(hot));
  }

  SplitParts parts_;
  SegmentMeta meta_;
  std::vector<FieldOptions> schema_;
  FieldListWriter listing_;
  std::array<SegmentFile, kComponentCount> files_;
  std::array<std::vector<Range>, kComponentCount> pins_;
  std::vector<Range> one_block_dictionaries_;
  Rope posting_norms_;
  HeadContents head_;
  Rope body_;
};

}  // namespace

Rope BundleSplit(HeadContents contents, const Rope& body, std::vector<HotFile> hot) {
  nlohmann::json managed;
  for (const HotFile& file : hot) managed.push_back(file.name);
  hot.push_back(HotFile::Whole(".managed.json", managed.dump()));

  const std::string hotcache = WriteHotcache(hot);
  contents.info["hotcache_crc"] = Crc32c(hotcache);
  std::string head = WriteHead(contents, body);
  std::vector<Entry> entries = {{std::string(Head::kEntryName), {0, head.size()}, std::nullopt}};
  for (const Entry& entry : contents.entries) {
    entries.push_back({entry.name, entry.range + head.size(), std::nullopt});
  }
  std::string footer = WriteBundleFooter(entries, hotcache);
  SealHead(head, head.size(), head.size() + body.size() + footer.size());

  Rope split(std::move(head));
  split.Append(body);
  split.Append(std::move(footer));
  return split;
}

uint32_t StoreBlockSizeFor(uint64_t stored_size) {
  constexpr uint64_t kWantedBlocks = 16384;
  return std::clamp<uint64_t>(stored_size / kWantedBlocks, 8 << 10, 64 << 10);
}

Rope WriteSplit(SplitParts parts) { return SplitWriter(std::move(parts)).Write(); }

}  // namespace packseek
