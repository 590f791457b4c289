#include "index/split/split_record.h"

#include <algorithm>
#include <set>

#include <nlohmann/json.hpp>

#include "format/tantivy/column_directory.h"
#include "format/tantivy/json_paths.h"
#include "format/tantivy/segment.h"
#include "format/tantivy/store.h"
#include "index/open.h"

namespace packseek {
namespace {

using FieldNames = std::set<std::string>;

// The fields with arrays in columns of version 1. Tantivy's merger gives their values to other rows
// where a row has none.
Task<> FindOldArrays(File& file, Range columns, FieldNames& names) {
  const KeyRange every_key;
  std::vector<tantivy::ListedColumn> listed =
      co_await tantivy::ListColumns(file, columns, every_key);
  if (listed.empty() || listed.front().location.version > 1) co_return;
  std::vector<Task<tantivy::Column>> opening;
  opening.reserve(listed.size());
  for (const tantivy::ListedColumn& column : listed)
    opening.push_back(tantivy::Column::Open(file, column.location));
  const std::vector<tantivy::Column> opened = co_await All(opening);
  for (size_t i = 0; i < opened.size(); ++i) {
    std::string name = listed[i].key.substr(0, listed[i].key.find('\0'));
    std::replace(name.begin(), name.end(), tantivy::kPathSeparator, '.');
    if (opened[i].has_arrays()) names.insert(std::move(name));
  }
}

void AddHazard(const FieldNames& names, std::string_view what, std::vector<std::string>& hazards) {
  if (names.empty()) return;
  const std::string others = names.size() > 1 ? Cat(" and ", names.size() - 1, " more") : "";
  hazards.push_back(Cat("a merge by Quickwit 0.9 would corrupt the ", what, " of field ",
                        Quoted(*names.begin()), others, "; build the split with --quickwit 0.9"));
}

}  // namespace

Task<std::string> SplitRecord(RecordContext context) {
  const PlainContainer plain = co_await OpenByFooter(nullptr);
  Container& split = *plain.container;
  if (split.format != Container::Format::kSplit) co_await BadRequest("only a split has a record");
  const tantivy::Meta meta = co_await tantivy::ReadMeta(split);
  Json noted;
  if (plain.has_head) {
    const Head head = co_await Head::Read(split.file, 0);
    noted = head.info()["record"];
  }

  uint64_t rows = 0;
  for (const tantivy::SegmentMeta& segment : meta.segments)
    rows += segment.row_count - segment.deleted_count;
  if (context.index_uid.empty()) {
    context.index_uid =
        Cat(noted["index_id"].String().value_or("index"), ":", std::string(26, '0'));
  }
  // Quickwit 0.9 reads version 0.8 too.
  nlohmann::json record;
  record["version"] = "0.8";
  record["split_state"] = "Published";
  record["split_id"] = context.split_id;
  record["index_uid"] = context.index_uid;
  record["num_docs"] = rows;
  record["uncompressed_docs_size_in_bytes"] = noted["input_bytes"].Unsigned().value_or(0);
  record["time_range"] = nlohmann::json::parse(noted["time_range"].text(), nullptr, false);
  record["tags"] = noted["tags"].Strings();
  record["footer_offsets"]["start"] = plain.footer_start;
  record["footer_offsets"]["end"] = split.file.size();
  record["maturity"]["type"] = "mature";
  if (const auto uid = noted["doc_mapping_uid"].String()) record["doc_mapping_uid"] = *uid;
  for (const char* moment : {"create_timestamp", "update_timestamp", "publish_timestamp"}) {
    record[moment] = context.now;
  }
  co_return record.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

Task<std::vector<std::string>> MergeHazards() {
  const PlainContainer plain = co_await OpenByFooter(nullptr);
  Container& split = *plain.container;
  const tantivy::Meta meta = co_await tantivy::ReadMeta(split);
  FieldNames dates;
  FieldNames arrays;
  for (const tantivy::SegmentMeta& listed : meta.segments) {
    const tantivy::Segment segment =
        co_await tantivy::Segment::Open(split, listed, meta.fields.size());
    // The merger copies stored microseconds into a store that counts nanoseconds.
    const tantivy::StoreFooter store = co_await tantivy::ReadStoreFooter(split.file, segment.store);
    for (const tantivy::FieldOptions& field : meta.fields) {
      if (store.version == 1 && field.type == FieldType::kDate && field.stored)
        dates.insert(field.name);
    }
    co_await FindOldArrays(split.file, segment.columns, arrays);
  }
  std::vector<std::string> hazards;
  AddHazard(dates, "stored dates", hazards);
  AddHazard(arrays, "arrays", hazards);
  co_return hazards;
}

}  // namespace packseek
