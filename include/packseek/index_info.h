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
};

// A file of a split, or an entry of a pack.
struct EntryInfo {
  std::string name;
  uint64_t offset = 0;
  uint64_t bytes = 0;
};

struct IndexInfo {
  std::string format;  // "split", "pack", or "quickwit" for a metastore, whose entries are splits.
  std::string index;   // Of a pack that can be searched: "sort" or "bitmap".
  uint64_t bytes = 0;
  std::optional<uint64_t> rows;   // None for a pack that cannot be searched.
  std::vector<FieldInfo> fields;  // Empty for a pack that does not record its field.
  std::vector<EntryInfo> entries;
};

// The forms that the command line and the JavaScript package give.
std::string ToJson(const IndexInfo& info);
std::string ToJson(const std::vector<FieldInfo>& fields);

}  // namespace packseek
