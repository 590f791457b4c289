// Milvus's sort index of strings: a count, offsets of the distinct strings, the strings, offsets
// of their postings, the postings, and an end mark.
#pragma once

#include <memory>

#include "format/milvus/container/written_index.h"
#include "format/milvus/pack_index.h"
#include "types/inverted_field.h"

namespace packseek {

Task<std::unique_ptr<PackIndex>> OpenStringSort(Container& pack, Json meta);
// No row of `field` may have several values.
StatusOr<WrittenIndex> WriteStringSort(const InvertedField& field);

// The same keys and lists as a side entry of another index, which they give ranges and equality.
inline constexpr std::string_view kSortedStringsEntry = "packseek.strings";
Task<std::unique_ptr<PackIndex>> OpenSortedStrings(Container& pack, std::string_view entry,
                                                   std::optional<uint64_t> rows);

}  // namespace packseek
