#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "build/input/loose_json.h"
#include "build/input/stage.h"
#include "io/spill/message.h"
#include "packseek/build_options.h"

namespace packseek {

// A JSON scalar before its field has a type.
struct RawValue {
  enum Kind : uint8_t {
    kInt,
    kUint,   // Too large for kInt.
    kFloat,  // Any other number, still as it was spelled.
    kBool,
    kString,
    kObject,  // Of a JSON field, or a whole row, as text.
  };

  // A number or a bool, as JSON spells it.
  static std::optional<RawValue> OfToken(std::string_view token);
  static bool HasText(Kind kind) { return kind == kFloat || kind >= kString; }

  // How JSON spells it, but without quotes or escapes. `scratch` may be used to hold that.
  std::string_view Spelling(std::string& scratch) const;

  Kind kind = kInt;
  uint64_t bits = 0;      // Of an integer or a bool.
  std::string_view text;  // Of the others.
};

// Some consecutive input rows, parsed and sorted into columns. Nested objects are flattened:
// {"a": {"b": 1}} has a value in the column "a.b".
struct RowBatch {
  struct Span {
    uint32_t offset = 0;
    uint32_t size = 0;
  };

  struct Column {
    std::string name;
    std::vector<uint32_t> rows;  // Of each value, counted within the batch.
    std::vector<RawValue::Kind> kinds;
    std::vector<uint64_t> payloads;    // The bits, or a Span.
    std::vector<uint32_t> empty_rows;  // Not null, yet perhaps without a value, like [].

    size_t element_count = 0;      // How many values are elements of its own, outermost array.
    bool is_in_arrays = false;     // Some row has more than a scalar for it.
    bool has_other_forms = false;  // Some row has an empty object, or an array inside an array.
    std::string key_path;          // As in KeyPaths.
  };

  // A member of a row that is more than one scalar: a null, an array or an object.
  struct Compound {
    uint32_t row = 0;
    uint32_t first_value = 0;  // In `order`.
    uint32_t value_count = 0;
    Span json;              // `"name":value`
    bool is_plain = false;  // An array of two or more scalars, or a JSON field's one object.
  };

  uint32_t row_count() const { return lines.size(); }
  std::string_view Text(Span span) const { return {text.data() + span.offset, span.size}; }

  RawValue Value(RawValue::Kind kind, uint64_t payload) const {
    if (!RawValue::HasText(kind)) return {kind, payload, {}};
    return {kind, 0, Text(__builtin_bit_cast(Span, payload))};
  }
  RawValue Value(const Column& column, size_t i) const {
    return Value(column.kinds[i], column.payloads[i]);
  }

  Span AddText(std::string_view more) {
    const Span span = {static_cast<uint32_t>(text.size()), static_cast<uint32_t>(more.size())};
    text += more;
    return span;
  }

  uint64_t PayloadOf(const RawValue& value) {
    return RawValue::HasText(value.kind) ? __builtin_bit_cast(uint64_t, AddText(value.text))
                                         : value.bits;
  }

  // Made from CSV, where a number in a field of strings is a string.
  bool is_untyped() const { return csv_separator != 0; }

  template <typename... Pieces>
  Status Error(uint32_t row, const Pieces&... pieces) const {
    return BadInput(source, ", line ", first_line + lines[row], ": ", Cat(pieces...));
  }

  std::string source;
  uint64_t first_line = 1;
  std::vector<uint32_t> lines;  // Of each row, counted from `first_line`.

  uint64_t input_size = 0;
  char csv_separator = 0;
  std::vector<SkippedLine> skipped;
  std::vector<Column> columns;
  std::string text;

  // What it takes to put the rows together again.
  std::vector<uint16_t> order;     // The column of each value, as they came.
  std::vector<uint32_t> row_ends;  // In `order`.
  std::vector<Compound> compounds;

  std::vector<std::string> null_markers;  // As in BuildOptions.

  std::vector<InputRepair> repairs;
  std::vector<std::string> open_objects;  // Those that were kept whole for their many keys.
};

PACKSEEK_MEMBERS(InputRepair, what, source, line, line_count)
PACKSEEK_MEMBERS(SkippedLine, input, line, cause, text)
PACKSEEK_MEMBERS(RowBatch::Column, name, rows, kinds, payloads, empty_rows, element_count,
                 is_in_arrays, has_other_forms, key_path)
PACKSEEK_MEMBERS(RowBatch, source, first_line, lines, input_size, csv_separator, skipped, columns,
                 text, order, row_ends, compounds, null_markers, repairs, open_objects)

}  // namespace packseek
