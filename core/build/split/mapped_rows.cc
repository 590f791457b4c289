#include "build/split/mapped_rows.h"

#include <algorithm>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/codec/hex.h"
#include "base/json_text.h"
#include "build/split/field_indexer.h"
#include "format/quickwit/doc_mapping.h"
#include "format/tantivy/stored_value.h"
#include "types/key.h"
#include "types/number.h"

namespace packseek {
namespace {

std::optional<WideInt> ParseDateBy(std::string_view text, std::string_view format) {
  if (format == "rfc3339") return ParseRfc3339(text);
  if (format == "iso8601") return ParseDate(text).nanos;
  if (format == "rfc2822") return ParseRfc2822(text);
  return format == "unix_timestamp" ? ParseUnixTime(text) : ParseDateAs(text, format);
}

std::optional<uint64_t> CodeOfSpelling(const MappedField& field, const std::string& text) {
  switch (field.options.type) {
    case FieldType::kUint: return ParseInteger<uint64_t>(text);
    case FieldType::kInt:
      if (const auto number = ParseInteger<int64_t>(text)) return IntCode(*number);
      break;
    case FieldType::kFloat:
      if (const auto number = ParseFloat(text)) return FloatCode(*number);
      break;
    case FieldType::kBool:
      if (text == "true" || text == "false") return text == "true" ? 1 : 0;
      break;
    default:
      for (const std::string& format : field.date_formats) {
        const auto nanos = ParseDateBy(std::string(absl::StripAsciiWhitespace(text)), format);
        if (nanos && *nanos >= INT64_MIN && *nanos <= INT64_MAX)
          return IntCode(static_cast<int64_t>(*nanos));
      }
  }
  return std::nullopt;
}

// From CSV, `is_untyped`, anything may be a string.
std::optional<Value> Convert(const MappedField& field, std::string_view json, bool is_untyped) {
  const FieldType type = field.options.type;
  const bool is_string = json.starts_with('"');
  const std::string text = is_string ? Unquote(json) : std::string(json);
  if (HasCodes(type)) {
    const bool takes_strings = type == FieldType::kDate || (IsNumber(type) && field.coerces);
    const auto code = is_string && !takes_strings ? std::nullopt : CodeOfSpelling(field, text);
    return code ? std::optional(Value::OfCode(type, *code)) : std::nullopt;
  }
  if (!is_string && !is_untyped) return std::nullopt;
  if (IsString(type)) return Value{type, text};
  const auto key = field.is_hex ? FromHex(text, text.size() / 2) : KeyOfSpelling(type, text);
  return key ? std::optional(Value{type, *key}) : std::nullopt;
}

// Whether its stored form gives it back as it is spelled.
bool ReadsBack(std::string_view json) {
  if (json.starts_with('{') || json.starts_with('[')) {
    const std::vector<JsonPart> parts = PartsOf(json);
    return std::all_of(parts.begin(), parts.end(),
                       [](const JsonPart& p) { return ReadsBack(p.value); });
  }
  const std::optional<Value> value = json.starts_with('"') ? std::nullopt : Value::FromJson(json);
  return !value || value->ToJson() == json;
}

class RowMapper {
 public:
  RowMapper(const DocMapping& mapping, std::vector<std::unique_ptr<FieldIndexer>>& indexers,
            bool is_untyped, tantivy::Layout layout)
      : mapping_(mapping), indexers_(indexers), is_untyped_(is_untyped), layout_(layout) {}

  // An error names only the field.
  Status AddRow(uint32_t row, std::string_view json, tantivy::StorePartWriter& store) {
    row_ = row;
    stored_.clear();
    stored_count_ = 0;
    reads_back_ = true;
    has_timestamp_ = false;
    Sorted sorted;
    RETURN_IF_ERROR(AddObject(mapping_.root, "", json, sorted));
    if (mapping_.timestamp && !has_timestamp_) {
      return BadInput("the timestamp field ", Quoted(Field(*mapping_.timestamp).name),
                      " is missing");
    }
    if (mapping_.dynamic && sorted.dynamic.size() > 1)
      AddJson(*mapping_.dynamic, sorted.dynamic + '}');
    if (mapping_.length) Start(*mapping_.length).Add(Value::OfCode(FieldType::kUint, json.size()));
    if (mapping_.source) {
      AddJson(*mapping_.source, json);
      StartMember(kSourceField, sorted.kept);
      sorted.kept += json;
    }
    std::string verbatim;
    if (!reads_back_) tantivy::PutStoredString(verbatim, kPresenceFieldId, sorted.kept + '}');
    store.Add(stored_count_ + (reads_back_ ? 0 : 1), verbatim + stored_);
    return OkStatus();
  }

 private:
  // An object's members, as JSON that is still open.
  struct Sorted {
    std::string kept = "{";     // Those that are stored.
    std::string dynamic = "{";  // Those that the mapping does not name.
  };

  static void Append(std::string_view name, std::string_view value, std::string& object) {
    StartMember(name, object);
    object += value;
  }

  const tantivy::FieldOptions& Field(uint32_t id) const { return mapping_.fields[id].options; }
  FieldIndexer& Start(uint32_t id) {
    indexers_[id]->StartValue(row_);
    return *indexers_[id];
  }

  Status AddObject(const MappedMember& object, const std::string& prefix, std::string_view json,
                   Sorted& out) {
    for (const JsonPart& part : PartsOf(json)) {
      const auto member = std::find_if(object.members.begin(), object.members.end(),
                                       [&](const MappedMember& m) { return m.key == part.name; });
      if (member == object.members.end()) {
        if (mapping_.is_strict)
          return BadInput("the strict mapping has no field ", Quoted(prefix + part.name));
        if (!mapping_.dynamic) continue;
        Append(part.name, part.value, out.dynamic);
        if (Field(*mapping_.dynamic).stored) Append(part.name, part.value, out.kept);
      } else if (const std::optional<uint32_t> id = member->field) {
        RETURN_IF_ERROR(AddField(*id, part.value));
        if (Field(*id).stored) Append(part.name, part.value, out.kept);
      } else {
        RETURN_IF_ERROR(AddInnerObject(*member, prefix + part.name, part, out));
      }
    }
    return OkStatus();
  }

  Status AddInnerObject(const MappedMember& object, const std::string& name, const JsonPart& part,
                        Sorted& out) {
    if (!part.value.starts_with('{') && part.value != "null") {
      return BadInput("field ", Quoted(name), ": expected an object, found ", Quoted(part.value));
    }
    Sorted inner;
    RETURN_IF_ERROR(AddObject(object, name + ".", part.value, inner));
    reads_back_ &= inner.kept.size() > 1;
    Append(part.name, part.value == "null" ? "null" : inner.kept + '}', out.kept);
    if (inner.dynamic.size() > 1) Append(part.name, inner.dynamic + '}', out.dynamic);
    return OkStatus();
  }

  Status AddField(uint32_t id, std::string_view json) {
    const MappedField& field = mapping_.fields[id];
    if (!json.starts_with('[')) return AddValue(id, json);
    if (!field.is_array) {
      return BadInput("field ", Quoted(field.options.name),
                      " holds an array, but its type is no array<...>");
    }
    const std::vector<JsonPart> items = PartsOf(json);
    Start(id);
    reads_back_ &= items.size() > 1 || !field.options.stored;
    for (const JsonPart& item : items) RETURN_IF_ERROR(AddValue(id, item.value));
    return OkStatus();
  }

  Status AddValue(uint32_t id, std::string_view json) {
    const MappedField& field = mapping_.fields[id];
    const tantivy::FieldOptions& options = field.options;
    if (json == "null") {
      reads_back_ &= !options.stored;
      return OkStatus();
    }
    if (options.type == FieldType::kJson && json.starts_with('{')) {
      AddJson(id, json);
      return OkStatus();
    }
    const std::optional<Value> value = Convert(field, json, is_untyped_);
    if (!value) {
      const std::string shown =
          json.starts_with('"') ? Quoted(Unquote(json)) : Cat(json.substr(0, 40));
      return BadInput("field ", Quoted(options.name), ": ", shown, " is not a valid ",
                      Name(options.type));
    }
    has_timestamp_ |= id == mapping_.timestamp;
    Start(id).Add(*value);
    if (!field.copies.empty()) Copy(field, value->ToJson());
    if (!options.stored) return OkStatus();
    tantivy::PutStoredValue(stored_, id, *value, layout_);
    ++stored_count_;
    const bool is_cut = options.type == FieldType::kDate &&
                        value->AsInteger().value_or(0) % tantivy::StoredDateUnit(layout_) != 0;
    reads_back_ &= IsString(options.type) || (value->ToJson() == json && !is_cut);
    return OkStatus();
  }

  void AddJson(uint32_t id, std::string_view json) {
    Start(id).AddJson(json);
    Copy(mapping_.fields[id], json);
    if (!Field(id).stored) return;
    tantivy::PutStoredJson(stored_, id, json);
    ++stored_count_;
    reads_back_ &= ReadsBack(json);
  }

  // A `concatenate` field has the values without their paths, and a date there stays a string.
  void Copy(const MappedField& field, std::string_view json) {
    if (field.copies.empty()) return;
    for (const JsonPart& part : PartsOf(json)) Copy(field, part.value);
    const std::optional<Value> value = Value::FromJson(json);
    for (size_t i = 0; value && i < field.copies.size(); ++i) {
      FieldIndexer& copy = Start(field.copies[i]);
      IsString(value->type) ? copy.AddAt("", *value) : copy.AddJson(json);
    }
  }

  const DocMapping& mapping_;
  std::vector<std::unique_ptr<FieldIndexer>>& indexers_;
  bool is_untyped_;
  tantivy::Layout layout_;

  uint32_t row_ = 0;
  std::string stored_;
  uint32_t stored_count_ = 0;
  bool reads_back_ = true;
  bool has_timestamp_ = false;
};

}  // namespace

StatusOr<PartResult> MapRows(const RowBatch& batch, const PartJob& job) {
  ASSIGN_OR_RETURN(const DocMapping mapping,
                   DocMapping::Parse(Json::Parse(job.doc_mapping), DocMapping::Purpose::kReading));
  std::vector<std::unique_ptr<FieldIndexer>> indexers;
  for (const MappedField& field : mapping.fields) {
    const auto id = static_cast<uint32_t>(indexers.size());
    ASSIGN_OR_RETURN(indexers.emplace_back(),
                     FieldIndexer::For(field.options, id, mapping.settings.tokenizers));
  }
  tantivy::StorePartWriter store(job.first_row, job.store_block_size, job.fingerprint);
  RowMapper mapper(mapping, indexers, batch.is_untyped(), job.layout);
  for (uint32_t row = 0; row < batch.row_count(); ++row) {
    const Status added =
        mapper.AddRow(job.first_row + row, batch.Value(batch.columns[0], row).text, store);
    if (!added.ok()) return batch.Error(row, added.message());
  }
  PartResult result = {{}, store.Finish()};
  for (const PartJob::Column& column : job.columns)
    result.chunks.push_back(indexers[column.id]->Finish());
  return result;
}

}  // namespace packseek
