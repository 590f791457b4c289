#include "build/schema/table.h"

#include <algorithm>
#include <utility>

#include "build/input/open_objects.h"
#include "format/quickwit/key_paths.h"

namespace packseek {
namespace {

// Stands for any objects, arrays among their members.
ChunkShape::Column ColumnOfObjects(const std::string& name) {
  RowBatch batch;
  batch.lines = {0};
  const RowBatch::Column column = {
      name, {0}, {RawValue::kObject}, {batch.PayloadOf({RawValue::kObject, 0, R"({"":[]})"})}};
  return ChunkShape::Column::Of(batch, column);
}

}  // namespace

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
  summary.repairs = std::move(batch.repairs);
  summary.open_objects = std::move(batch.open_objects);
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
    const uint32_t id = IdOf(column.name, column.key_path);
    KeyPaths::Merge(column.key_path, fields_[id].key_path);
    fields_[id].evidence.Merge(column.evidence);
    fields_[id].spelling.Merge(column.spelling);
    part.field_of_column.push_back(id);
  }
  for (const std::string& object : summary.open_objects) KeepWhole(object);
  FoldOpenObjects();
  while (fields_.size() > kMostFields) {
    std::vector<FlatName> paths;
    for (const ChunkShape::Column& field : fields_) paths.push_back({field.name, field.key_path});
    const std::string object = FindOpenObject(paths);
    const size_t count = fields_.size();
    if (!object.empty()) KeepWhole(object);
    FoldOpenObjects();
    if (fields_.size() >= count)
      return BadInput(summary.source, ": there are more than ", kMostFields, " fields");
  }
  return OkStatus();
}

uint32_t Table::IdOf(const std::string& name, const std::string& key_path) {
  const auto [entry, is_new] = field_ids_.try_emplace(name, fields_.size());
  if (is_new) fields_.push_back({.name = name, .key_path = key_path});
  return entry->second;
}

void Table::KeepWhole(const std::string& object) {
  for (const std::string& outer : open_objects_) {
    if (object == outer || IsInsideObject(object, outer)) return;
  }
  std::erase_if(open_objects_,
                [&](const std::string& inner) { return IsInsideObject(inner, object); });
  open_objects_.push_back(object);
}

// An open object takes the place of the first field that is inside it.
void Table::FoldOpenObjects() {
  const auto object_around = [&](const ChunkShape::Column& field) -> const std::string* {
    for (const std::string& object : open_objects_) {
      if (IsInsideObject(field.name, object)) return &object;
    }
    return nullptr;
  };
  if (open_objects_.empty() || std::none_of(fields_.begin(), fields_.end(), object_around)) return;

  std::vector<uint32_t> new_ids;
  std::vector<bool> were_inside;
  field_ids_.clear();
  for (ChunkShape::Column& field : std::exchange(fields_, {})) {
    const std::string* object = object_around(field);
    if (object != nullptr) {
      const bool has_dotted_keys = !field.key_path.empty();
      field = ColumnOfObjects(*object);
      if (has_dotted_keys) field.key_path = kVariousKeyPaths;
    }
    ChunkShape::Column& kept = fields_[new_ids.emplace_back(IdOf(field.name, field.key_path))];
    KeyPaths::Merge(field.key_path, kept.key_path);
    kept.evidence.Merge(field.evidence);
    kept.spelling.Merge(field.spelling);
    were_inside.push_back(object != nullptr);
  }
  for (Part& part : parts_) {
    std::vector<bool> is_listed(fields_.size());
    for (const uint32_t old : std::exchange(part.field_of_column, {})) {
      part.is_stale |= were_inside[old];
      if (!is_listed[new_ids[old]]) part.field_of_column.push_back(new_ids[old]);
      is_listed[new_ids[old]] = true;
    }
  }
}

StatusOr<uint32_t> Table::Find(const std::string& name) const {
  if (const auto entry = field_ids_.find(name); entry != field_ids_.end()) return entry->second;
  std::vector<std::string_view> names;
  names.reserve(fields_.size());
  for (const ChunkShape::Column& field : fields_) names.push_back(field.name);
  return BadRequest(UnknownFieldMessage(name, names));
}

}  // namespace packseek
