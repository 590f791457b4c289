#include "format/quickwit/field_list.h"

#include <algorithm>

#include "base/codec/coding.h"
#include "base/codec/compression.h"
#include "base/features.h"
#include "format/tantivy/json_paths.h"

namespace packseek {
namespace {

constexpr uint8_t kFieldListVersion = 2;

// Protobuf tags: a field's number times 8, plus 2 where a length follows.
constexpr uint64_t kWithLength = 2;
enum Tag : uint8_t {
  kEntry = 8 + kWithLength,
  kName = kEntry,
  kType = 16,
  kIndexed = 32,
  kFast = 40
};

uint64_t NumberOf(FieldType type) { return Trait<&TypeTraits::field_list_code>(type); }

ListedField ReadEntry(Decoder& in) {
  ListedField field;
  while (!in.empty()) {
    const uint64_t tag = in.Leb();
    in.Require(tag % 8 == 0 || tag % 8 == kWithLength);
    const uint64_t number = in.Leb();
    const std::string_view text = in.Take(tag % 8 == kWithLength ? number : 0);
    if (tag == kName) field.name = text;
    if (tag == kType) field.type = TypeWith<&TypeTraits::field_list_code>(number);
    if (tag == kIndexed) field.indexed = number != 0;
    if (tag == kFast) field.has_column = number != 0;
  }
  return field;
}

}  // namespace

StatusOr<std::vector<ListedField>> ParseFieldList(std::string_view bytes) {
  if (!kFeatures.field_lists) return NeedsFullModule();
  std::vector<ListedField> fields;
  if (bytes.empty()) return fields;
  if (bytes[0] != kFieldListVersion)
    return Unsupported(kFieldListFile, " of version ", int{bytes[0]});
  const std::optional<std::string> message = DecompressZstdStream(bytes.substr(1));
  Decoder in(message ? std::string_view(*message) : "");
  in.Require(message.has_value());
  while (!in.empty()) {
    in.Require(in.Leb() == kEntry);
    Decoder entry(in.LebString());
    fields.push_back(ReadEntry(entry));
    in.Require(entry.ok());
  }
  if (!in.ok()) return Damaged(kFieldListFile, " cannot be read");
  return fields;
}

ListedField& FieldListWriter::Entry(std::string_view name, FieldType type) {
  // Inside JSON, a dot that is still there belongs to a key.
  const size_t inside = std::min(name.find(tantivy::kPathSeparator), name.size());
  std::string dotted = Cat(name.substr(0, inside), EscapeDots(name.substr(inside)));
  std::replace(dotted.begin(), dotted.end(), tantivy::kPathSeparator, '.');
  return fields_.try_emplace({dotted, NumberOf(type)}, ListedField{dotted, type}).first->second;
}

void FieldListWriter::AddField(const tantivy::FieldOptions& field) {
  if (field.indexed && field.type != FieldType::kJson) Entry(field.name, field.type).indexed = true;
}

void FieldListWriter::AddJsonTerm(const tantivy::FieldOptions& field, std::string_view term) {
  const std::string_view path = term.substr(0, term.find('\0'));
  for (const FieldType type : tantivy::kJsonTypes) {
    if (!term.starts_with(tantivy::JsonTermPrefix(path, type))) continue;
    Entry(tantivy::JsonColumnName(field.name, path), type).indexed = true;
  }
}

void FieldListWriter::AddColumn(std::string_view key, FieldType type) {
  Entry(key.substr(0, key.size() - 2), type).has_column = true;
}

std::string FieldListWriter::Finish() const {
  constexpr int kCompressionLevel = 3;
  std::string message;
  for (const auto& listed : fields_) {
    const ListedField& field = listed.second;
    std::string entry(1, kName);
    PutLebString(entry, field.name);
    entry += {kType, static_cast<char>(NumberOf(field.type))};
    if (field.indexed) entry += {kIndexed, 1};
    if (field.has_column) entry += {kFast, 1};
    message += static_cast<char>(kEntry);
    PutLebString(message, entry);
  }
  std::string bytes(1, kFieldListVersion);
  ZstdCompressor(kCompressionLevel).Compress(message, bytes);
  return bytes;
}

}  // namespace packseek
