#include "format/tantivy/meta.h"

#include <algorithm>
#include <array>
#include <utility>

#include <nlohmann/json.hpp>

#include "base/json.h"

namespace packseek::tantivy {
namespace {

constexpr std::string_view kSharedRowsKey = "user_specified_doc_id";

constexpr std::array<std::string_view, 3> kRecordNames = {"basic", "freq", "position"};

constexpr std::array<std::string_view, 4> kPrecisions = {"nanoseconds", "microseconds",
                                                         "milliseconds", "seconds"};
constexpr std::array<int64_t, 4> kDateUnits = {1, 1000, 1'000'000, 1'000'000'000};

template <typename T, size_t kSize>
size_t IndexOf(const std::array<T, kSize>& items, T item) {
  return std::find(items.begin(), items.end(), item) - items.begin();
}

FieldOptions ParseField(const Json& json) {
  const Json options = json["options"];
  const Json indexing = options["indexing"];
  const std::string_view type = json["type"].String().value_or("");
  FieldOptions field;
  field.name = json["name"].String().value_or("");
  field.type = TypeWith<&TypeTraits::tantivy_name>(type);
  field.indexed = indexing.is_object() || options["indexed"].IsTrue();
  field.stored = options["stored"].IsTrue();
  field.has_column = options["fast"].IsTrue() || options["fast"].is_object();
  field.has_norms = options["fieldnorms"].IsTrue() || indexing["fieldnorms"].IsTrue();
  field.record = ParseRecord(indexing["record"].String().value_or("")).value_or(Record::kRows);
  field.tokenizer = indexing["tokenizer"].String().value_or("raw");
  field.normalizer = options["fast"]["with_tokenizer"].String().value_or("raw");
  field.expands_dots = options["expand_dots_enabled"].IsTrue();
  if (field.type == FieldType::kDate) {
    field.date_unit = ParseDateUnit(options["precision"].String().value_or("seconds")).value_or(1);
  }
  if (field.type == FieldType::kJson) field.has_norms = false;  // Whatever it says.
  if (type == "facet") {
    field.type = FieldType::kText;
    field.indexed = field.has_column = true;
    field.tokenizer = "facet";
  }
  if (field.type == FieldType::kKeyword && field.tokenizer != "raw") field.type = FieldType::kText;
  return field;
}

nlohmann::json WriteField(const FieldOptions& field) {
  nlohmann::json options = {{"stored", field.stored}, {"fast", field.has_column}};
  if (IsString(field.type) || field.type == FieldType::kJson) {
    if (field.indexed) {
      options["indexing"] = {{"record", kRecordNames[static_cast<size_t>(field.record)]},
                             {"fieldnorms", field.has_norms},
                             {"tokenizer", field.tokenizer}};
    }
    if (field.has_column) options["fast"] = {{"with_tokenizer", field.normalizer}};
  } else {
    options["indexed"] = field.indexed;
    options["fieldnorms"] = field.has_norms;
  }
  if (field.type == FieldType::kJson) options["expand_dots_enabled"] = field.expands_dots;
  if (field.type == FieldType::kDate) {
    options["precision"] = kPrecisions[IndexOf(kDateUnits, field.date_unit)];
  }
  return {{"name", field.name},
          {"type", Trait<&TypeTraits::tantivy_name>(field.type)},
          {"options", std::move(options)}};
}

}  // namespace

std::optional<Record> ParseRecord(std::string_view name) {
  const size_t i = IndexOf(kRecordNames, name);
  return i < kRecordNames.size() ? std::optional(static_cast<Record>(i)) : std::nullopt;
}

std::optional<int64_t> ParseDateUnit(std::string_view name) {
  const size_t i = IndexOf(kPrecisions, name);
  return i < kDateUnits.size() ? std::optional(kDateUnits[i]) : std::nullopt;
}

StatusOr<Meta> ParseMeta(std::string_view json) {
  const Json root = Json::Parse(json);
  if (!root["schema"].is_array()) return Damaged(kMetaFile, " has no schema");
  if (!root["segments"].is_array()) return Damaged(kMetaFile, " has no segments");
  Meta meta;
  for (const Json& field : root["schema"].Items()) {
    if (const std::optional<bool> shares = field[kSharedRowsKey].Bool()) {
      meta.shares_row_numbers = shares;
    } else {
      meta.fields.push_back(ParseField(field));
    }
  }
  uint64_t room = INT32_MAX;
  for (const Json& item : root["segments"].Items()) {
    const uint64_t rows = item["max_doc"].Unsigned().value_or(UINT64_MAX);
    const uint64_t deleted = item["deletes"]["num_deleted_docs"].Unsigned().value_or(0);
    if (rows > room || deleted > rows) return Damaged(kMetaFile, " has no valid document count");
    if (meta.shares_row_numbers != true) room -= rows;
    meta.segments.push_back({std::string(item["segment_id"].String().value_or("")),
                             static_cast<uint32_t>(rows), static_cast<uint32_t>(deleted),
                             item["deletes"]["opstamp"].Unsigned().value_or(0)});
    std::erase(meta.segments.back().id, '-');
  }

  return meta;
}

std::string WriteMeta(const Meta& meta, size_t store_block_size) {
  const SegmentMeta& segment = meta.segments.front();
  std::string uuid = segment.id;
  for (const size_t at : {20, 16, 12, 8}) uuid.insert(at, "-");
  nlohmann::json json = {
      {"index_settings",
       {{"docstore_compression", "zstd"}, {"docstore_blocksize", store_block_size}}},
      {"opstamp", segment.row_count}};
  json["segments"].push_back(
      {{"segment_id", uuid}, {"max_doc", segment.row_count}, {"deletes", nullptr}});
  if (meta.shares_row_numbers)
    json["schema"].push_back({{kSharedRowsKey, *meta.shares_row_numbers}});
  for (const FieldOptions& field : meta.fields) json["schema"].push_back(WriteField(field));
  return json.dump();
}

}  // namespace packseek::tantivy
