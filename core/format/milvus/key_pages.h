// A side entry of ours: an index's keys in order, in pages that the head locates. Each page has
// what its index puts there about its keys.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "base/codec/coding.h"
#include "base/string_list.h"
#include "format/head/container.h"
#include "format/milvus/container/written_index.h"
#include "query/key_filter.h"
#include "types/inverted_field.h"

namespace packseek {

// Writes those pages, and finds keys in them.
class KeyPages {
 public:
  static constexpr std::string_view kEntry = "packseek.keys";

  // `describe` appends what follows the keys at `places` in their page.
  static void Write(const InvertedField& field,
                    const std::function<void(Range places, std::string& page)>& describe,
                    WrittenIndex& index);

  Task<> Open(Container& pack, const Head& head);

  // Visits each page that may have keys in `range`. `visit` reads the rest of it.
  using Visitor = std::function<void(StringList keys, Decoder& rest)>;
  Task<> ForEach(File& file, const KeyRange& range, const Visitor& visit) const;

 private:
  Range entry_;
  StringList separators_;
  std::vector<uint64_t> offsets_;
};

}  // namespace packseek
