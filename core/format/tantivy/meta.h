// meta.json: an index's schema and its segments.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "types/field.h"

namespace packseek::tantivy {

inline constexpr std::string_view kMetaFile = "meta.json";

// What a field's postings hold.
enum class Record { kRows, kFrequencies, kPositions };

struct FieldOptions {
  bool is_facet() const { return tokenizer == "facet"; }

  std::string name;
  FieldType type = FieldType::kOther;

  bool indexed = false;
  bool stored = false;
  bool has_column = false;
  bool has_norms = false;
  Record record = Record::kRows;
  std::string tokenizer = "raw";
  std::string normalizer = "raw";  // The tokenizer of a column of strings.
  bool expands_dots = false;       // In JSON, a dot in a key leads into an object.
  int64_t date_unit = 1;           // The nanoseconds to which a date's column cuts it.
  bool composes = false;           // Ours, and only for writing: as in Analyzer.
};

struct SegmentMeta {
  std::string id;  // As in the names of its files: 32 hexadecimal digits.
  uint32_t row_count = 0;
  uint32_t deleted_count = 0;
  uint64_t delete_stamp = 0;
};

struct Meta {
  std::vector<SegmentMeta> segments;
  std::vector<FieldOptions> fields;  // A field's id is its position.
  // Only in Milvus's fork: whether the segments all number their rows as the whole index does.
  std::optional<bool> shares_row_numbers;
};

// By their names in meta.json, which are Quickwit's too.
std::optional<Record> ParseRecord(std::string_view name);
std::optional<int64_t> ParseDateUnit(std::string_view name);

StatusOr<Meta> ParseMeta(std::string_view json);
// For one segment.
std::string WriteMeta(const Meta& meta, size_t store_block_size);

}  // namespace packseek::tantivy
