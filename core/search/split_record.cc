#include "search/split_record.h"

#include <nlohmann/json.hpp>

#include "search/open.h"
#include "tantivy/segment.h"

namespace packseek {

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

}  // namespace packseek
