#include "build/schema/table.h"

#include "format/quickwit/key_paths.h"

namespace packseek {

ChunkShape::Column ChunkShape::Column::Of(const RowBatch& batch, const RowBatch::Column& column) {
  const TypeEvidence types(batch, column);
  return {column.name, types, SpellingEvidence::Of(batch, column, types), column.key_path};
}

ChunkShape ChunkShape::Of(RowBatch& batch) {
  constexpr uint64_t kStoredBytesPerValue = 13;
  ChunkShape summary = {batch.source, batch.row_count(),
                        batch.text.size() + kStoredBytesPerValue * batch.order.size(),
                        batch.input_size};
  for (const RowBatch::Column& column : batch.columns)
    summary.columns.push_back(Column::Of(batch, column));
  summary.skipped = std::move(batch.skipped);
  return summary;
}

Status Table::Add(const ChunkShape& summary) {
  if (summary.row_count > INT32_MAX - row_count_) {
    return BadInput(summary.source, ": an index holds at most ", INT32_MAX, " rows");
  }
  Part& part = parts_.emplace_back();
  part.first_row = row_count_;
  row_count_ += summary.row_count;
  stored_size_ += summary.stored_size;
  input_size_ += summary.input_size;
  for (const ChunkShape::Column& column : summary.columns) {
    const auto [entry, is_new] = field_ids_.try_emplace(column.name, fields_.size());
    if (is_new) fields_.push_back({.name = column.name, .key_path = column.key_path});
    KeyPaths::Merge(column.key_path, fields_[entry->second].key_path);
    fields_[entry->second].evidence.Merge(column.evidence);
    fields_[entry->second].spelling.Merge(column.spelling);
    part.field_of_column.push_back(entry->second);
  }
  if (fields_.size() <= kMostFields) return OkStatus();
  return BadInput(summary.source, ": there are more than ", kMostFields, " fields");
}

StatusOr<uint32_t> Table::Find(const std::string& name) const {
  if (const auto entry = field_ids_.find(name); entry != field_ids_.end()) return entry->second;
  std::vector<std::string_view> names;
  names.reserve(fields_.size());
  for (const ChunkShape::Column& field : fields_) names.push_back(field.name);
  return BadRequest(UnknownFieldMessage(name, names));
}

}  // namespace packseek
