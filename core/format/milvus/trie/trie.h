// Milvus's trie index of strings: a marisa trie that numbers the keys, and the rows of each number.
#pragma once

#include <memory>

#include "format/milvus/container/written_index.h"
#include "format/milvus/pack_index.h"
#include "types/inverted_field.h"

namespace packseek {

inline constexpr std::string_view kTrieEntry = "marisa_trie_index";
inline constexpr std::string_view kTrieIdsEntry = "marisa_trie_str_ids";
inline constexpr std::string_view kListStartsEntry = "marisa_csr_index";

Task<std::unique_ptr<PackIndex>> OpenTrie(Container& pack);
StatusOr<WrittenIndex> WriteTrie(const InvertedField& field);

}  // namespace packseek
