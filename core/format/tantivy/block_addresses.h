// The part of an sstable's index that says where each block is. Up to 128 blocks share a record,
// which predicts their offsets and ordinals with two lines and packs the deviations.
#pragma once

#include <string>
#include <string_view>

#include "format/tantivy/sstable.h"

namespace packseek::tantivy {

void WriteBlockAddresses(const SstableIndex& index, std::string& out);

// Fills in `offsets` and all of `ordinals` but the last. False if `bytes` are damaged.
bool ReadBlockAddresses(std::string_view bytes, SstableIndex& index);

}  // namespace packseek::tantivy
