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
  RowEncoder(const RowBatch& batch, const PartJob& job, std::span<const FieldChunk> chunks,
             std::span<const std::vector<AsWritten>> as_written)
      : batch_(batch), layout_(job.layout), compound_(batch.compounds.begin()) {
    for (size_t i = 0; i < chunks.size(); ++i) {
      const PartJob::Column& column = job.columns[i];
      cursors_.push_back(
          {&batch.columns[i], chunks[i].codes, as_written[i], column.id, column.options.type});
    }
  }

  void AddRow(uint32_t row, tantivy::StorePartWriter& store) {
    values_.clear();
    value_count_ = 0;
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
    store.Add(value_count_, values_);
  }

 private:
  struct Cursor {
    const RowBatch::Column* column;
    std::span<const uint64_t> codes;
    std::span<const AsWritten> as_written;  // Those that are yet to come.
    uint32_t field_id;
    FieldType type;
    size_t next = 0;
    uint32_t next_place = 0;  // This counts dropped values too.
  };

  void PutScalar() {
    const size_t start = values_.size();
    const uint32_t count_before = value_count_;
    const Cursor& cursor = cursors_[batch_.order[next_value_]];
    const AsWritten* const written = WrittenOtherwise(cursor);
    if (PutValue()) return;

    const RawValue value = written == nullptr ? batch_.Value(*cursor.column, cursor.next - 1)
                                              : batch_.Value(written->kind, written->payload);
    std::string json;
    AppendJsonString(cursor.column->name, json);
    json += ':';
    if (written != nullptr && written->shows_null) {
      json += "null";
    } else if (value.kind == RawValue::kString) {
      AppendJsonString(value.text, json);
    } else {
      json += value.Spelling(scratch_);
    }
    InsertVerbatim(start, value_count_ - count_before, json);
  }

  void PutCompound(const RowBatch::Compound& compound) {
    const size_t start = values_.size();
    const uint32_t count_before = value_count_;
    bool reads_back = compound.is_plain;
    for (uint32_t i = 0; i < compound.value_count; ++i) reads_back &= PutValue();
    if (!reads_back) InsertVerbatim(start, value_count_ - count_before, batch_.Text(compound.json));
  }

  // Null unless the cursor's next value was respelled.
  static const AsWritten* WrittenOtherwise(const Cursor& cursor) {
    const bool is_next =
        !cursor.as_written.empty() && cursor.as_written[0].place == cursor.next_place;
    return is_next ? cursor.as_written.data() : nullptr;
  }

  // These two return whether the stored value will be spelled as the input was.

  bool PutValue() {
    Cursor& cursor = cursors_[batch_.order[next_value_++]];
    const AsWritten* const written = WrittenOtherwise(cursor);
    ++cursor.next_place;
    if (written == nullptr) return PutColumnValue(cursor);
    cursor.as_written = cursor.as_written.subspan(1);
    if (!written->is_dropped) PutColumnValue(cursor);
    return false;
  }

  bool PutColumnValue(Cursor& cursor) {
    const size_t i = cursor.next++;
    ++value_count_;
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
    ++value_count_;
  }

  const RowBatch& batch_;
  tantivy::Layout layout_;
  std::vector<Cursor> cursors_;  // By column.
  std::vector<RowBatch::Compound>::const_iterator compound_;
  uint32_t next_value_ = 0;
  uint32_t value_count_ = 0;  // In `values_`.
  std::string values_;
  std::string scratch_;
  std::string respelled_;
};

}  // namespace

tantivy::StorePart StoreRows(const RowBatch& batch, const PartJob& job,
                             std::span<const FieldChunk> chunks,
                             std::span<const std::vector<AsWritten>> as_written) {
  tantivy::StorePartWriter store(job.first_row, job.store_block_size, job.fingerprint);
  RowEncoder encoder(batch, job, chunks, as_written);
  for (uint32_t row = 0; row < batch.row_count(); ++row) encoder.AddRow(row, store);
  return store.Finish();
}

}  // namespace packseek
