// The types of fields, and the one table of what is true of each and of what each format calls it.
// A new type takes an enumerator and a row here, and then the code that parses and spells its
// values.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <type_traits>

namespace packseek {

// Values of different types sort in this order (types/value.h).
enum class FieldType : uint8_t {
  kKeyword,  // A string, matched whole.
  kText,     // A string, split into words.
  kInt,
  kUint,
  kFloat,
  kBool,
  kDate,
  kIp,
  kBytes,
  kJson,   // An object, whose values are found by their paths.
  kOther,  // A type in someone else's file that cannot be searched. It stays last.
};

// One row of the table. Names and codes are stored in files, so they never change.
struct TypeTraits {
  static constexpr uint8_t kNoCode = 0xFF;

  FieldType type = FieldType::kOther;
  std::string_view name;                   // In a schema.
  std::string_view constant = "a number";  // What an error asks to compare the field with.

  bool is_string = false;
  bool is_number = false;
  bool is_integer = false;
  bool has_codes = false;        // Its keys are made of 64-bit codes (types/key.h).
  uint8_t key_size = 0;          // 0 if its keys have any size.
  bool has_bounds = false;       // A collection keeps each fragment's least and greatest key.
  bool holds_times = false;      // It can be a collection's time field.
  bool takes_tokenizer = false;  // A schema may name one.
  std::string_view usual_tokenizer = "raw";

  std::string_view tantivy_name;  // In meta.json.
  uint8_t column_code = kNoCode;  // The last byte of a column's key.
  char json_letter = '\0';        // Between the path and the key, in a term of a JSON field.

  std::string_view quickwit_name;     // In a doc mapping.
  std::string_view quickwit_options;  // Its own in a doc mapping, with a space on both sides.
  uint8_t field_list_code = kNoCode;  // In a split's list of fields.

  std::string_view pack_type;  // The usual value type of a pack; empty if no pack can hold it.
};

inline constexpr size_t kFieldTypeCount = static_cast<size_t>(FieldType::kOther) + 1;

// clang-format off
inline constexpr std::array<TypeTraits, kFieldTypeCount> kTypeTraits = {{
    {.type = FieldType::kKeyword, .name = "keyword", .constant = "a string in quotes",
     .is_string = true, .has_bounds = true,
     .tantivy_name = "text", .column_code = 4, .json_letter = 's',
     .quickwit_name = "text", .field_list_code = 0,
     .pack_type = "string"},

    {.type = FieldType::kText, .name = "text", .constant = "a string in quotes",
     .is_string = true, .takes_tokenizer = true, .usual_tokenizer = "default",
     .tantivy_name = "text", .column_code = 4, .json_letter = 's',
     .quickwit_name = "text", .quickwit_options = " tokenizer record fieldnorms ",
     .field_list_code = 0,
     .pack_type = "string"},

    {.type = FieldType::kInt, .name = "int",
     .is_number = true, .is_integer = true, .has_codes = true, .key_size = 8,
     .has_bounds = true, .holds_times = true,
     .tantivy_name = "i64", .column_code = 0, .json_letter = 'i',
     .quickwit_name = "i64", .quickwit_options = " coerce output_format ", .field_list_code = 2,
     .pack_type = "int64"},

    {.type = FieldType::kUint, .name = "uint",
     .is_number = true, .is_integer = true, .has_codes = true, .key_size = 8,
     .has_bounds = true, .holds_times = true,
     .tantivy_name = "u64", .column_code = 1, .json_letter = 'u',
     .quickwit_name = "u64", .quickwit_options = " coerce output_format ", .field_list_code = 1,
     .pack_type = "int64"},

    {.type = FieldType::kFloat, .name = "float",
     .is_number = true, .has_codes = true, .key_size = 8, .has_bounds = true,
     .tantivy_name = "f64", .column_code = 2, .json_letter = 'f',
     .quickwit_name = "f64", .quickwit_options = " coerce output_format ", .field_list_code = 3,
     .pack_type = "double"},

    {.type = FieldType::kBool, .name = "bool", .constant = "true or false",
     .has_codes = true, .key_size = 8, .has_bounds = true,
     .tantivy_name = "bool", .column_code = 5, .json_letter = 'o',
     .quickwit_name = "bool", .field_list_code = 4,
     .pack_type = "bool"},

    {.type = FieldType::kDate, .name = "date",
     .constant = R"(a date such as "2024-05-01T12:00:00Z")",
     .has_codes = true, .key_size = 8, .has_bounds = true, .holds_times = true,
     .tantivy_name = "date", .column_code = 7, .json_letter = 'd',
     .quickwit_name = "datetime",
     .quickwit_options = " input_formats output_format fast_precision precision ",
     .field_list_code = 5,
     .pack_type = "timestamptz"},

    {.type = FieldType::kIp, .name = "ip",
     .constant = R"(an address such as "10.0.0.1" or "10.0.0.0/8")",
     .key_size = 16, .has_bounds = true,
     .tantivy_name = "ip_addr", .column_code = 6,
     .quickwit_name = "ip", .field_list_code = 8},

    {.type = FieldType::kBytes, .name = "bytes", .constant = "base64 or hexadecimal digits",
     .tantivy_name = "bytes", .column_code = 3,
     .quickwit_name = "bytes", .quickwit_options = " input_format output_format ",
     .field_list_code = 7},

    {.type = FieldType::kJson, .name = "json",
     .takes_tokenizer = true,
     .tantivy_name = "json_object",
     .quickwit_name = "json", .quickwit_options = " tokenizer record expand_dots ",
     .field_list_code = 9,
     .pack_type = "json"},

    // In a list of fields, 6 is Tantivy's facet.
    {.type = FieldType::kOther, .name = "other", .field_list_code = 6, .pack_type = "string"},
}};
// clang-format on

// One column of the table. Code reads columns, and never the table itself, so that a wasm module
// holds only the traits that it uses.
template <auto kMember>
inline constexpr auto kTraitColumn = [] {
  std::array<std::remove_cvref_t<decltype(kTypeTraits[0].*kMember)>, kFieldTypeCount> column = {};
  for (const TypeTraits& row : kTypeTraits) column[static_cast<size_t>(row.type)] = row.*kMember;
  return column;
}();

// As in Trait<&TypeTraits::key_size>(type).
template <auto kMember>
constexpr auto Trait(FieldType type) {
  return kTraitColumn<kMember>[static_cast<size_t>(type)];
}

// The first type whose trait is `value`, so kKeyword where both strings have it. kOther if there is
// none, or if `value` is what stands for none. `value` may come from a file.
template <auto kMember, typename Value>
constexpr FieldType TypeWith(const Value& value) {
  size_t type = value == Trait<kMember>(FieldType::kOther) ? kFieldTypeCount - 1 : 0;
  while (type < kFieldTypeCount - 1 && kTraitColumn<kMember>[type] != value) ++type;
  return static_cast<FieldType>(type);
}

constexpr std::string_view Name(FieldType type) { return Trait<&TypeTraits::name>(type); }
constexpr bool IsString(FieldType type) { return Trait<&TypeTraits::is_string>(type); }
constexpr bool IsNumber(FieldType type) { return Trait<&TypeTraits::is_number>(type); }
constexpr bool HasCodes(FieldType type) { return Trait<&TypeTraits::has_codes>(type); }
constexpr bool HasBounds(FieldType type) { return Trait<&TypeTraits::has_bounds>(type); }

// The type that a schema calls `name`. Where there is none, kOther and nullopt respectively.
FieldType TypeNamed(std::string_view name);
std::optional<FieldType> ParseFieldType(std::string_view name);

}  // namespace packseek
