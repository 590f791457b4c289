#include "build/split/own_columns.h"

#include "build/sort/field_sorter.h"
#include "format/tantivy/json_paths.h"
#include "types/key.h"
#include "types/value.h"

namespace packseek {
namespace {

// Numbers become those of `type`.
ValueScan ScanAs(FieldType type, const std::vector<Stashed<FieldChunk>>& chunks) {
  return [type, &chunks](const ValueVisitor& visit) {
    for (const Stashed<FieldChunk>& stashed : chunks) {
      const std::shared_ptr<const FieldChunk> chunk = stashed.Load();
      std::vector<uint64_t> codes = chunk->codes;
      for (size_t i = 0; type != FieldType::kInt && i < chunk->number_types.size(); ++i) {
        const Value number = Value::OfCode(chunk->number_types[i], codes[i]);
        codes[i] = type == FieldType::kFloat
                       ? FloatCode(number.AsDouble())
                       : static_cast<uint64_t>(number.AsInteger().value_or(0));
      }
      visit(chunk->rows, codes);
    }
  };
}

}  // namespace

FieldType OwnColumns::Column::NumberType() const {
  if (has_float || (has_uint && has_negative)) return FieldType::kFloat;
  return has_uint ? FieldType::kUint : FieldType::kInt;
}

void OwnColumns::TakeFrom(FieldChunk& chunk) {
  for (FieldChunk::Column& part : std::exchange(chunk.columns, {})) {
    Column& column = columns_[{part.path, part.type}];
    for (size_t i = 0; i < part.values.number_types.size(); ++i) {
      const FieldType type = part.values.number_types[i];
      column.has_negative |= type == FieldType::kInt && part.values.codes[i] < kSignBit;
      column.has_uint |= type == FieldType::kUint;
      column.has_float |= type == FieldType::kFloat;
    }
    column.chunks.emplace_back(std::move(part.values), scratch_);
  }
}

std::vector<SplitParts::Column> OwnColumns::Write(const std::string& field, uint32_t row_count,
                                                  tantivy::Layout layout) {
  std::vector<SplitParts::Column> written;
  for (auto& [id, column] : columns_) {
    const FieldType type = IsNumber(id.second) ? column.NumberType() : id.second;
    FieldSorter sorter(type, row_count, scratch_, FieldSorter::kTermsAndColumn);
    for (size_t i = 0; !HasCodes(type) && i < column.chunks.size(); ++i)
      sorter.Add(column.chunks[i].Take());
    const KeyScan keys = sorter.Finish().keys();
    const ValueScan values = HasCodes(type) ? ScanAs(type, column.chunks) : sorter.ranked_values();
    written.push_back({tantivy::JsonColumnName(field, id.first), type,
                       tantivy::WriteColumn(type, values, keys, row_count, scratch_, layout)});
    column = {};
  }
  return written;
}

}  // namespace packseek
