// Tantivy's finite-state transducers. Each that it writes maps ascending keys to their positions.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/string_list.h"
#include "io/spill/rope.h"
#include "types/scans.h"

namespace packseek::tantivy {

// Maps each of the ascending `keys` to its position.
Rope WriteFst(const KeyScan& keys, Scratch& scratch);

// The `count` keys from position `first` on; none if `fst` is damaged or has fewer.
std::optional<StringList> ReadFstKeys(std::string_view fst, uint64_t first, size_t count);

}  // namespace packseek::tantivy
