#include "ingest/field_job.h"

#include <algorithm>
#include <map>
#include <utility>

#include "ingest/field_indexer.h"
#include "ingest/invert.h"
#include "schema/key.h"
#include "tantivy/json_paths.h"

namespace packseek {
namespace {

// Beyond that, Quickwit gives a field no tags.
constexpr size_t kMostListedKeys = 1000;

// Returns whether that changed any.
bool CutDates(std::vector<uint64_t>& codes, int64_t unit) {
  bool changed = false;
  for (size_t i = 0; i < codes.size() && unit > 1; ++i) {
    const int64_t fraction = IntFromCode(codes[i]) % unit;
    codes[i] -= fraction;
    changed |= fraction != 0;
  }
  return changed;
}

// Gives all the first of int, uint and float that holds each, and returns that.
FieldType UnifyNumbers(FieldChunk& numbers) {
  const auto has = [&](FieldType type) {
    return std::count(numbers.number_types.begin(), numbers.number_types.end(), type) > 0;
  };
  if (!has(FieldType::kUint) && !has(FieldType::kFloat)) return FieldType::kInt;
  bool has_negative = false;
  for (size_t i = 0; i < numbers.codes.size(); ++i) {
    has_negative |= numbers.number_types[i] == FieldType::kInt && numbers.codes[i] < kSignBit;
  }
  const bool needs_floats = has_negative || has(FieldType::kFloat);
  for (size_t i = 0; i < numbers.codes.size(); ++i) {
    const Value number = Value::OfCode(numbers.number_types[i], numbers.codes[i]);
    numbers.codes[i] = needs_floats ? FloatCode(number.AsDouble())
                                    : static_cast<uint64_t>(number.AsInteger().value_or(0));
  }
  return needs_floats ? FieldType::kFloat : FieldType::kUint;
}

SplitParts::Column WriteColumn(std::string name, FieldType type, const FieldChunk& values,
                               uint32_t row_count) {
  return {std::move(name), type,
          tantivy::WriteColumn(type, values.rows, values.codes, values.strings, row_count)};
}

StringList DistinctPaths(const StringList& terms) {
  StringList paths;
  for (size_t i = 0; i < terms.size(); ++i) {
    const std::string_view path = terms[i].substr(0, terms[i].find('\0') + 2);
    if (paths.empty() || paths[paths.size() - 1] != path) paths.Add(path);
  }
  return paths;
}

// Quickwit looks there for fields without a column, and we for those with nulls.
FieldChunk PresenceOf(FieldChunk& values, const FieldJob& job) {
  FieldChunk presence = {std::move(values.presence_rows), std::move(values.presence_codes)};
  const bool is_full = job.options.has_column && values.present.size() == job.row_count;
  if (job.options.type == FieldType::kJson || is_full) return presence;
  presence.rows = values.present.ToVector();
  presence.codes.assign(presence.rows.size(), CodeOfKey(PresenceKey(job.id)));
  return presence;
}

}  // namespace

std::vector<SplitParts::Column> WriteOwnColumns(std::vector<FieldChunk::Column> chunks,
                                                const std::string& name, uint32_t row_count) {
  std::map<std::pair<std::string, FieldType>, std::vector<FieldChunk>> by_column;
  for (FieldChunk::Column& chunk : chunks)
    by_column[{chunk.path, chunk.type}].push_back(std::move(chunk.values));
  std::vector<SplitParts::Column> columns;
  for (auto& [column, parts] : by_column) {
    FieldChunk values = JoinChunks(std::move(parts));
    const FieldType type = IsNumber(column.second) ? UnifyNumbers(values) : column.second;
    columns.push_back(
        WriteColumn(tantivy::JsonColumnName(name, column.first), type, values, row_count));
  }
  return columns;
}

StatusOr<FieldResult> RunFieldJob(FieldJob job) {
  if (job.pack) {
    FieldResult packed = {job.id};
    ASSIGN_OR_RETURN(packed.pack, RunPackJob(*std::move(job.pack)));
    return packed;
  }
  const tantivy::FieldOptions& options = job.options;
  FieldChunk values = JoinChunks(std::move(job.chunks));
  FieldResult result = {job.id, {options}, PresenceOf(values, job)};
  SplitParts::Field& field = result.written;
  FieldNotes notes;
  notes.present = values.present.size();
  notes.single_valued = values.single_valued;
  notes.has_long_words = values.has_long_words;

  if (options.type == FieldType::kDate && values.has_values) {
    const auto [first, last] = std::minmax_element(values.codes.begin(), values.codes.end());
    result.date_range = {*first, *last};
    notes.has_fractions = CutDates(values.codes, options.date_unit);
  }
  field.columns = WriteOwnColumns(std::move(values.columns), options.name, job.row_count);
  if (values.has_values && HasColumnOfItsValues(options)) {
    field.columns.push_back(WriteColumn(options.name, options.type, values, job.row_count));
  }

  // Tantivy's terms for dates are whole seconds.
  if (options.type == FieldType::kDate)
    notes.has_fractions |= CutDates(values.codes, kNanosPerSecond);
  notes.sorted = options.type != FieldType::kText && values.single_valued &&
                 values.rows.size() == job.row_count &&
                 std::is_sorted(values.codes.begin(), values.codes.end());
  if (options.type != FieldType::kJson) field.notes = notes;
  if (job.lists_keys) result.keys.emplace();
  if (!values.has_values || !options.indexed) return result;

  const InvertedField inverted = Invert(std::exchange(values, {}), options.type, job.row_count);
  field.sections = tantivy::WriteField(inverted, options);
  if (options.type == FieldType::kJson) field.json_paths = DistinctPaths(inverted.keys);
  const bool lists_keys = job.lists_keys && inverted.keys.size() <= kMostListedKeys;
  result.keys = lists_keys ? std::optional(inverted.keys) : std::nullopt;
  return result;
}

std::vector<SplitParts::Field> ArrangeFields(const std::vector<tantivy::FieldOptions>& schema,
                                             std::vector<FieldResult> results, uint32_t row_count) {
  std::vector<SplitParts::Field> fields;
  fields.reserve(schema.size());
  for (const tantivy::FieldOptions& options : schema) fields.push_back({options});
  std::vector<FieldChunk> presence;
  for (FieldResult& result : results) {
    fields[result.id] = std::move(result.written);
    presence.push_back(std::move(result.presence));
  }
  if (const FieldChunk terms = JoinChunks(std::move(presence)); !terms.rows.empty()) {
    fields[kPresenceFieldId].sections =
        tantivy::WriteField(Invert(terms, FieldType::kUint, row_count), schema[kPresenceFieldId]);
  }
  return fields;
}

}  // namespace packseek
