// The file form of a marisa trie. The library writes it, but trusts what it loads, so reading is
// ours.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/string_list.h"

namespace packseek {

struct MarisaImage {
  std::string bytes;
  std::vector<uint32_t> ids;  // That the trie gave each key.
};

// `keys` are distinct.
MarisaImage WriteMarisaImage(const StringList& keys);

// The keys by their ids; none if `bytes` are damaged.
std::optional<StringList> ReadMarisaImage(std::string_view bytes);

}  // namespace packseek
