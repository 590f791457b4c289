#include "build/sort/field_chunk.h"

#include <optional>
#include <utility>

#include "base/json.h"
#include "build/split/field_indexer.h"
#include "types/date.h"
#include "types/ip.h"
#include "types/key.h"
#include "types/number.h"

namespace packseek {
namespace {

std::optional<double> AsFloat(const RawValue& value) {
  if (value.kind == RawValue::kInt) return static_cast<double>(static_cast<int64_t>(value.bits));
  if (value.kind == RawValue::kUint) return static_cast<double>(value.bits);
  return value.kind == RawValue::kFloat ? ParseFloat(value.text) : std::nullopt;
}

std::optional<uint64_t> CodeOf(const RawValue& value, FieldType type) {
  const bool is_int = value.kind == RawValue::kInt;
  if (type == FieldType::kInt && is_int) return value.bits ^ kSignBit;
  if (type == FieldType::kUint &&
      (value.kind == RawValue::kUint || (is_int && value.bits < kSignBit))) {
    return value.bits;
  }
  if (type == FieldType::kBool && value.kind == RawValue::kBool) return value.bits;
  if (type == FieldType::kFloat) {
    if (const std::optional<double> number = AsFloat(value)) return FloatCode(*number);
  }
  if (type == FieldType::kDate && value.kind == RawValue::kString) {
    const std::optional<WideInt> nanos = ParseDate(value.text).nanos;
    if (nanos && nanos >= INT64_MIN && nanos <= INT64_MAX)
      return IntCode(static_cast<int64_t>(*nanos));
  }
  return std::nullopt;
}

Status Invalid(const RowBatch& batch, const RowBatch::Column& column, size_t i, FieldType type) {
  const RawValue value = batch.Value(column, i);
  std::string scratch;
  const std::string_view spelling = value.Spelling(scratch);
  return batch.Error(column.rows[i], "field ", Quoted(column.name), ": ",
                     value.kind == RawValue::kString ? Quoted(spelling) : std::string(spelling),
                     " is not a valid ", Name(type),
                     "; correct it, make it null with --null, or give the field the type keyword");
}

Status ConvertToCodes(const RowBatch& batch, const RowBatch::Column& column, FieldType type,
                      FieldChunk& chunk) {
  chunk.codes.resize(column.rows.size());
  for (size_t i = 0; i < column.rows.size(); ++i) {
    const std::optional<uint64_t> code = CodeOf(batch.Value(column, i), type);
    if (!code) return Invalid(batch, column, i, type);
    chunk.codes[i] = *code;
  }
  return OkStatus();
}

void ConvertToKeywords(const RowBatch& batch, const RowBatch::Column& column, FieldChunk& chunk) {
  Interner interner(chunk.strings);
  std::string scratch;
  chunk.codes.resize(column.rows.size());
  for (size_t i = 0; i < column.rows.size(); ++i) {
    chunk.codes[i] = interner.Intern(batch.Value(column, i).Spelling(scratch));
  }
}

Status ConvertByIndexer(const RowBatch& batch, const RowBatch::Column& column,
                        const tantivy::FieldOptions& options, uint32_t id, FieldChunk& chunk) {
  ASSIGN_OR_RETURN(const std::unique_ptr<FieldIndexer> indexer, FieldIndexer::For(options, id));
  std::string scratch;
  for (size_t i = 0; i < column.rows.size(); ++i) {
    const RawValue value = batch.Value(column, i);
    indexer->StartValue(chunk.rows[i]);
    if (options.type == FieldType::kText) {
      indexer->AddString(value.Spelling(scratch));
    } else if (options.type == FieldType::kJson && value.kind == RawValue::kObject) {
      indexer->AddJson(value.text);
    } else if (const std::optional<std::string> key =
                   KeyOfSpelling(options.type, value.Spelling(scratch))) {
      indexer->AddString(*key);
    } else {
      return Invalid(batch, column, i, options.type);
    }
  }
  FieldChunk indexed = indexer->Finish();
  indexed.present = std::move(chunk.present);
  indexed.single_valued = chunk.single_valued;
  chunk = std::move(indexed);
  return OkStatus();
}

}  // namespace

std::optional<std::string> KeyOfSpelling(FieldType type, std::string_view text) {
  if (type == FieldType::kIp) return ParseIp(text);
  return type == FieldType::kBytes ? FromBase64(text) : std::nullopt;
}

StatusOr<FieldChunk> ConvertColumn(const RowBatch& batch, const RowBatch::Column& values,
                                   const tantivy::FieldOptions& options, uint32_t id,
                                   uint32_t first_row) {
  FieldChunk chunk;
  chunk.rows = values.rows;
  for (uint32_t& row : chunk.rows) row += first_row;
  chunk.present = RowSet::Of(chunk.rows);
  for (const uint32_t row : values.empty_rows)
    chunk.present.AddSpan(first_row + row, first_row + row + 1);
  chunk.has_values = !values.rows.empty();
  chunk.single_valued = values.empty_rows.empty() && chunk.present.size() == values.rows.size();

  if (options.type == FieldType::kKeyword) {
    ConvertToKeywords(batch, values, chunk);
  } else if (HasCodes(options.type)) {
    RETURN_IF_ERROR(ConvertToCodes(batch, values, options.type, chunk));
  } else {
    RETURN_IF_ERROR(ConvertByIndexer(batch, values, options, id, chunk));
  }
  return chunk;
}

}  // namespace packseek
