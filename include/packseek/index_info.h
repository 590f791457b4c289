// What an index holds.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace packseek {

struct FieldInfo {
  std::string name;
  std::string type;
  std::string tokenizer;  // Of text or JSON, unless it is the usual one.
  std::string index;      // In a split, the type of the pack that it has for the field.
};

// What is known of a pack that does not record it, as Milvus's do not. Either may be empty.
struct PackField {
  std::string name;
  std::string type;  // As in SearchRequest.
};

// A file of a split, or an entry of a pack.
struct EntryInfo {
  std::string name;
  uint64_t offset = 0;
  uint64_t bytes = 0;
};

struct IndexInfo {
  // "split", "pack", "collection", or "quickwit" for a metastore, whose entries are splits.
  std::string format;
  std::string index;  // Of a pack, as in BuildOptions; "fmindex", or empty if unknown.
  uint64_t bytes = 0;
  std::optional<uint64_t> rows;   // None for a pack that cannot be searched.
  std::vector<FieldInfo> fields;  // Empty for a pack that does not record its field.
  std::vector<EntryInfo> entries;
  std::string meta;                 // A pack's meta entry, as JSON.
  std::optional<uint64_t> version;  // Of a collection.
};

// The forms that the command line and the JavaScript package give.
std::string ToJson(const IndexInfo& info);
std::string ToJson(const std::vector<FieldInfo>& fields);

}  // namespace packseek
