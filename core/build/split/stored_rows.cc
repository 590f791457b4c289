#include "build/split/stored_rows.h"

#include "base/json.h"
#include "format/quickwit/conventions.h"
#include "format/tantivy/stored_value.h"
#include "types/date.h"
#include "types/key.h"
#include "types/number.h"

namespace packseek {
namespace {

class RowEncoder {
 public:
  RowEncoder(const RowBatch& batch, const PartJob& job, std::span<const FieldChunk> chunks)
      : batch_(batch), layout_(job.layout), compound_(batch.compounds.begin()) {
    for (size_t i = 0; i < chunks.size(); ++i) {
      const PartJob::Column& column = job.columns[i];
      cursors_.push_back({&batch.columns[i], chunks[i].codes, column.id, column.options.type});
    }
  }

  void AddRow(uint32_t row, tantivy::StorePartWriter& store) {
    values_.clear();
    const uint32_t first_value = next_value_;
    verbatim_count_ = 0;
    while (true) {
      const bool at_compound = compound_ != batch_.compounds.end() && compound_->row == row &&
                               compound_->first_value == next_value_;
      if (at_compound) {
        PutCompound(*compound_++);
      } else if (next_value_ < batch_.row_ends[row]) {
        PutScalar();
      } else {
        break;
      }
    }
    store.Add(next_value_ - first_value + verbatim_count_, values_);
  }

 private:
  struct Cursor {
    const RowBatch::Column* column;
    std::span<const uint64_t> codes;
    uint32_t field_id;
    FieldType type;
    size_t next = 0;
  };

  void PutScalar() {
    const size_t start = values_.size();
    const Cursor& cursor = cursors_[batch_.order[next_value_]];
    if (PutValue()) return;

    const RawValue value = batch_.Value(*cursor.column, cursor.next - 1);
    std::string json;
    AppendJsonString(cursor.column->name, json);
    json += ':';
    if (value.kind == RawValue::kString) {
      AppendJsonString(value.text, json);
    } else {
      json += value.Spelling(scratch_);
    }
    InsertVerbatim(start, 1, json);
  }

  void PutCompound(const RowBatch::Compound& compound) {
    const size_t start = values_.size();
    bool reads_back = compound.is_plain;
    for (uint32_t i = 0; i < compound.value_count; ++i) reads_back &= PutValue();
    if (!reads_back) InsertVerbatim(start, compound.value_count, batch_.Text(compound.json));
  }

  // Returns whether the stored value will be spelled as the input was.
  bool PutValue() {
    Cursor& cursor = cursors_[batch_.order[next_value_++]];
    const size_t i = cursor.next++;
    if (IsString(cursor.type)) {
      const RawValue value = batch_.Value(*cursor.column, i);
      tantivy::PutStoredString(values_, cursor.field_id, value.Spelling(scratch_));
      return value.kind == RawValue::kString || batch_.is_untyped();
    }
    if (!HasCodes(cursor.type)) return PutRareValue(cursor, batch_.Value(*cursor.column, i));
    const uint64_t code = cursor.codes[i];
    tantivy::PutStoredCode(values_, cursor.field_id, cursor.type, code, layout_);
    if (cursor.type != FieldType::kFloat && cursor.type != FieldType::kDate) return true;

    respelled_.clear();
    if (cursor.type == FieldType::kFloat) {
      AppendFloat(FloatFromCode(code), respelled_);
    } else {
      const int64_t unit = tantivy::StoredDateUnit(layout_);
      AppendDate(IntFromCode(code) / unit * unit, respelled_);
    }
    return respelled_ == batch_.Value(*cursor.column, i).Spelling(scratch_);
  }

  bool PutRareValue(const Cursor& cursor, const RawValue& raw) {
    if (cursor.type != FieldType::kJson) {
      const Value value = {cursor.type,
                           KeyOfSpelling(cursor.type, raw.Spelling(scratch_)).value_or("")};
      tantivy::PutStoredValue(values_, cursor.field_id, value, layout_);
      return value.ToJson() == Cat("\"", raw.text, "\"");
    }
    const size_t start = values_.size() + sizeof cursor.field_id;
    tantivy::PutStoredJson(values_, cursor.field_id, raw.text);
    respelled_.clear();
    tantivy::StoredValue{.bytes = std::string_view(values_).substr(start)}.AppendJson(respelled_);
    return respelled_ == raw.text;
  }

  void InsertVerbatim(size_t at, uint32_t replaced, std::string_view json) {
    std::string value;
    tantivy::PutStoredString(value, kVerbatimFieldId, Cat(replaced, json));
    values_.insert(at, value);
    ++verbatim_count_;
  }

  const RowBatch& batch_;
  tantivy::Layout layout_;
  std::vector<Cursor> cursors_;  // By column.
  std::vector<RowBatch::Compound>::const_iterator compound_;
  uint32_t next_value_ = 0;
  uint32_t verbatim_count_ = 0;
  std::string values_;
  std::string scratch_;
  std::string respelled_;
};

}  // namespace

tantivy::StorePart StoreRows(const RowBatch& batch, const PartJob& job,
                             std::span<const FieldChunk> chunks) {
  tantivy::StorePartWriter store(job.first_row, job.store_block_size, job.fingerprint);
  RowEncoder encoder(batch, job, chunks);
  for (uint32_t row = 0; row < batch.row_count(); ++row) encoder.AddRow(row, store);
  return store.Finish();
}

}  // namespace packseek
