#include "collection/model/fragment.h"

#include "types/key.h"

namespace packseek {

KeyRange KeyBounds::Keys() const {
  return {min, max.size() < kLongest ? KeyRange::After(max) : KeyRange::StartingWith(max).end};
}

Labels Fragment::AllLabels() const {
  Labels all = labels;
  all["tenant"] = tenant;
  all["shard"] = Cat(shard);
  return all;
}

std::string Fragment::PartitionKey(uint64_t window) const {
  return KeyOfCode(origin.time() / window) + KeyRange::After(tenant) + KeyOfCode(shard);
}

}  // namespace packseek
