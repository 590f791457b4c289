#include "build/pack/pack_chunk.h"

#include <algorithm>
#include <utility>

#include "base/json_text.h"
#include "build/split/field_indexer.h"
#include "exec/fetch/members.h"
#include "exec/match/value_check.h"
#include "index/pack/inverted.h"
#include "types/key.h"

namespace packseek {
namespace {

// The field's JSON in each row; blank for null.
std::vector<std::string> CellsOf(const RowBatch& batch, const RowBatch::Column& column,
                                 const PackSpec& spec) {
  std::vector<std::string> cells(batch.row_count());
  std::string scratch;
  const bool are_strings = batch.is_untyped() && IsString(spec.value_type().field_type);
  for (size_t i = 0; i < column.rows.size(); ++i) {
    const uint32_t row = column.rows[i];
    const bool is_first = i == 0 || column.rows[i - 1] != row;
    const bool is_last = i + 1 == column.rows.size() || column.rows[i + 1] != row;
    if (!is_first || !is_last) cells[row] += is_first ? '[' : ',';
    const RawValue value = batch.Value(column, i);
    if (value.kind == RawValue::kString || are_strings) {
      AppendJsonString(value.Spelling(scratch), cells[row]);
    } else {
      cells[row] += value.Spelling(scratch);
    }
    if (!is_first && is_last) cells[row] += ']';
  }
  // The column has lost how they were nested.
  const std::vector<std::string> keys = SplitPath(spec.key_path);
  for (const RowBatch::Compound& compound : batch.compounds) {
    const std::string_view member = batch.Text(compound.json);
    if (member.size() < 2 || (member[1] != spec.field[0] && member[1] != '\\')) continue;
    const std::string object = Cat("{", member, "}");
    const std::string_view flattened = MemberAt(object, spec.field);
    const std::string_view json =
        spec.takes_json() && !spec.key_path.empty() ? MemberAt(object, "", keys) : flattened;
    const bool is_inside =
        spec.takes_json() && !(flattened.empty() && MemberAt(object, spec.root).empty());
    if (!json.empty() || is_inside) cells[compound.row] = json == "null" ? "" : json;
  }
  return cells;
}

Status FitToPack(const RowBatch& batch, const RowBatch::Column& values, const PackSpec& spec,
                 FieldChunk& chunk) {
  const bool takes_arrays = spec.kind != PackKind::kSort && spec.kind != PackKind::kMarisa &&
                            spec.kind != PackKind::kNgram;
  if (!takes_arrays && !chunk.single_valued) {
    const auto repeated = std::adjacent_find(values.rows.begin(), values.rows.end());
    return batch.Error(repeated != values.rows.end() ? *repeated : values.empty_rows.front(),
                       "field ", Quoted(values.name),
                       " holds an array, which a bitmap index takes but a ",
                       Name(spec.kind.value_or(PackKind::kSort)), " index does not");
  }
  const ValueType type = spec.value_type();
  for (size_t i = 0; i < values.rows.size(); ++i) {
    const RawValue value = batch.Value(values, i);
    std::optional<uint64_t> code = type.size > 0 ? type.Narrow(chunk.codes[i]) : 0;
    if (spec.kind == PackKind::kMarisa && value.text.find('\0') != std::string_view::npos)
      return batch.Error(values.rows[i], "field ", Quoted(values.name),
                         " holds a NUL, at which Milvus's trie would cut it");
    if (std::string scratch; !code) {
      return batch.Error(values.rows[i], "field ", Quoted(values.name), ": ",
                         value.Spelling(scratch), " does not fit the type ", type.name);
    }
    if (type.size > 0) chunk.codes[i] = *code;
  }
  return OkStatus();
}

class CellIndexer {
 public:
  CellIndexer(const PackSpec& spec, FieldIndexer& keys, PackChunk& chunk)
      : spec_(spec), type_(spec.value_type()), keys_(keys), chunk_(chunk) {}

  Status Add(uint32_t row, std::string_view json) {
    if (spec_.kind == PackKind::kRTree) return AddShape(row, json);
    if (HasSubstance(json)) existing_.push_back(row);
    const bool is_array = json.starts_with('[');
    if (!spec_.is_path) {
      chunk_.has_arrays |= json.find('[') != std::string_view::npos;
      keys_.StartValue(row);
      keys_.AddJson(json);
    } else if (is_array != spec_.casts_arrays) {
      chunk_.is_mixed = true;
    } else if (is_array) {
      keys_.StartValue(row);
      for (const JsonPart& element : PartsOf(json)) AddCast(row, element.value);
    } else {
      AddCast(row, json);
    }
    return OkStatus();
  }

  RowSet existing() const { return RowSet::Of(existing_); }

 private:
  Status AddShape(uint32_t row, std::string_view json) {
    ASSIGN_OR_RETURN(const Shape shape, Shape::FromJson(json));
    keys_.StartValue(row);
    chunk_.are_points &= shape.is_point();
    // Milvus counts the rows by the tree, so an empty geometry needs some box.
    chunk_.boxes.push_back({shape.parts.empty() ? Box{{}, {}} : shape.Bounds(), row});
    return OkStatus();
  }

  void AddCast(uint32_t row, std::string_view json) {
    std::optional<Value> value = Value::FromJson(json);
    if (value && IsNumber(value->type) && type_.field_type == FieldType::kFloat) {
      const Value rounded = Value::OfCode(FieldType::kFloat, FloatCode(value->AsDouble() + 0.0));
      chunk_.is_mixed |= rounded < *value || *value < rounded;
      value = rounded;
    }
    if (!value || value->type != type_.field_type) {
      chunk_.is_mixed = true;
      return;
    }
    keys_.StartValue(row);
    keys_.Add(*value);
    chunk_.string_bytes += value->key.size();
  }

  const PackSpec& spec_;
  ValueType type_;
  FieldIndexer& keys_;
  PackChunk& chunk_;
  std::vector<uint32_t> existing_;
};

Status IndexCells(const RowBatch& batch, const std::vector<std::string>& cells,
                  const PackSpec& spec, uint32_t first_row, PackChunk& chunk) {
  ASSIGN_OR_RETURN(const std::unique_ptr<FieldIndexer> keys,
                   FieldIndexer::For(TermOptionsOf(spec), 0));
  CellIndexer indexer(spec, *keys, chunk);
  for (uint32_t row = 0; row < cells.size(); ++row) {
    const Status added = cells[row].empty() ? OkStatus() : indexer.Add(first_row + row, cells[row]);
    if (!added.ok()) return batch.Error(row, "field ", Quoted(spec.field), ": ", added.message());
  }
  chunk.keys = keys->Finish();
  chunk.existing = indexer.existing();
  return OkStatus();
}

}  // namespace

tantivy::FieldOptions TermOptionsOf(const PackSpec& spec) {
  tantivy::FieldOptions options = {std::string(kInvertedFieldName), spec.value_type().field_type,
                                   /*indexed=*/true};
  options.has_column = options.type == FieldType::kJson;
  if (spec.kind == PackKind::kText) {
    options.record = tantivy::Record::kPositions;
    options.tokenizer = spec.tokenizer;
  }
  return options;
}

StatusOr<PackChunk> TakePackChunk(const RowBatch& batch, const PackSpec& spec, uint32_t first_row,
                                  size_t block_size, uint32_t fingerprint) {
  const auto named =
      std::find_if(batch.columns.begin(), batch.columns.end(),
                   [&](const RowBatch::Column& column) { return column.name == spec.field; });
  const RowBatch::Column absent;
  const RowBatch::Column& column = named == batch.columns.end() ? absent : *named;
  const std::vector<std::string> cells =
      spec.keeps_values ? CellsOf(batch, column, spec) : std::vector<std::string>();

  PackChunk chunk;
  if (spec.takes_json()) {
    RETURN_IF_ERROR(IndexCells(batch, cells, spec, first_row, chunk));
  } else {
    ASSIGN_OR_RETURN(chunk.keys, ConvertColumn(batch, column, TermOptionsOf(spec), 0, first_row));
    RETURN_IF_ERROR(FitToPack(batch, column, spec, chunk.keys));
    chunk.evidence = TypeEvidence(batch, column);
    for (size_t i = 0; spec.kind == PackKind::kNgram && i < column.rows.size(); ++i)
      chunk.string_bytes += chunk.keys.strings[chunk.keys.codes[i]].size();
  }
  tantivy::StorePartWriter values(first_row, block_size, fingerprint);
  for (const std::string& cell : cells) values.Add(cell.empty() ? 0 : 1, cell);
  chunk.values = values.Finish();
  return chunk;
}

}  // namespace packseek
