#include "format/milvus/inverted/inverted_writer.h"

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <utility>

#include "base/codec/hex.h"
#include "format/milvus/pack_index.h"
#include "format/tantivy/column_directory.h"
#include "format/tantivy/segment.h"
#include "format/tantivy/segment_file.h"
#include "types/key.h"

namespace packseek {
namespace {

using SegmentFiles = std::array<tantivy::SegmentFile, tantivy::kComponentCount>;

SplitParts::Column RowIds(uint32_t row_count, Scratch& scratch) {
  const ValueScan ids = [row_count](const ValueVisitor& visit) {
    constexpr uint64_t kAtOnce = 4096;
    for (Range rest = {0, row_count}; !rest.empty(); rest = rest.WithoutFirst(kAtOnce)) {
      std::vector<uint32_t> rows(rest.First(kAtOnce).size());
      std::iota(rows.begin(), rows.end(), rest.begin);
      std::vector<uint64_t> codes(rows.size());
      std::transform(rows.begin(), rows.end(), codes.begin(), IntCode);
      visit(rows, codes);
    }
  };
  return {std::string(kRowIdField), FieldType::kInt,
          tantivy::WriteColumn(FieldType::kInt, ids, {}, row_count, scratch)};
}

void WriteColumnFile(std::vector<SplitParts::Column> columns, uint32_t row_count,
                     tantivy::SegmentFile& file) {
  std::map<std::string, Rope> by_key;
  for (SplitParts::Column& column : columns)
    by_key[tantivy::ColumnKey(column.name, column.type)] = std::move(column.written.bytes);
  StringList keys;
  std::vector<Range> ranges;
  for (const auto& [key, bytes] : by_key) {
    keys.Add(key);
    ranges.push_back(file.Append(bytes));
  }
  file.Append(tantivy::WriteColumnDirectory(keys, ranges, row_count).bytes);
  file.Finish();
}

// Returns the dictionary again, as an sstable.
tantivy::FieldSections WriteTerms(const InvertedField& field, const tantivy::FieldOptions& options,
                                  SegmentFiles& files) {
  Rope sizes;
  tantivy::FieldSections sections = tantivy::WriteField(field, options, &sizes);
  files[tantivy::kTerms].AppendSection(
      0, tantivy::WriteFstDictionary(field.keys(), sizes, *field.scratch));
  files[tantivy::kPostings].AppendSection(0, sections.postings);
  files[tantivy::kPositions].AppendSection(0, sections.positions);
  return sections;
}

}  // namespace

WrittenIndex WriteInverted(const InvertedField& field, const tantivy::FieldOptions& options,
                           bool single_valued, std::vector<SplitParts::Column> columns,
                           const Identity& identity) {
  constexpr size_t kUsualBlockSize = 16384;
  const bool is_json = options.type == FieldType::kJson;
  tantivy::Meta meta = {
      {{ToHex({identity.data(), identity.size()}), field.row_count}}, {options}, !is_json};
  if (is_json) {
    meta.fields.push_back(
        {.name = std::string(kRowIdField), .type = FieldType::kInt, .has_column = true});
    columns.push_back(RowIds(field.row_count, *field.scratch));
  }

  SegmentFiles files;
  tantivy::FieldSections copy;
  if (field.key_count > 0) copy = WriteTerms(field, options, files);
  for (size_t i = 0; i < tantivy::kColumns; ++i) files[i].FinishWithDirectory();
  WriteColumnFile(std::move(columns), field.row_count, files[tantivy::kColumns]);
  files[tantivy::kStore].Append(tantivy::WriteStoreEnd({}));
  files[tantivy::kStore].Finish();

  WrittenIndex index;
  index.Add(tantivy::kMetaFile, tantivy::WriteMeta(meta, kUsualBlockSize));
  index.entries.back().pins = {index.entries.back().bytes.all()};
  for (size_t i = 0; i < files.size(); ++i)
    index.entries.push_back(
        {tantivy::FileName(meta.segments[0], i), files[i].bytes(), {files[i].trailer()}});
  nlohmann::json managed;
  for (const WrittenIndex::Entry& entry : index.entries) managed.push_back(entry.name);
  index.Add(".managed.json", managed.dump());
  std::sort(index.entries.begin(), index.entries.end(),
            [](const auto& a, const auto& b) { return a.name < b.name; });
  for (const WrittenIndex::Entry& entry : index.entries)
    index.meta["file_names"].push_back(entry.name);

  if (!is_json)
    index.info["fields"].push_back(
        FieldNotes{.present = field.present.size(), .single_valued = single_valued}.ToJson());
  if (field.key_count == 0) return index;
  index.Add(TermsCopyFile(0, 0), std::move(copy.terms));
  index.sections = {{TermsSection(0, 0), copy.term_index.Encode()}};
  return index;
}

}  // namespace packseek
