// Encrypted packs, in V3's sliced layout. An encrypted split is the one entry of such a pack.
//
// The directory lists every slice, which is too much to fetch for a search. So an encrypted index
// of ours begins with an envelope: the same facts, in clear and in short, in a gap that other
// readers pass over. docs/formats.md gives the bytes.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "base/workers.h"
#include "format/head/container.h"
#include "format/milvus/container/directory.h"
#include "io/spill/rope.h"

namespace packseek {

struct Envelope {
  // None if `bytes`, which follow kPackMagic, do not start with an envelope that this version
  // knows.
  static std::optional<Envelope> Parse(std::string_view bytes);

  uint64_t file_size = 0;
  PackDirectory directory;
};

// Makes `container` the plain split or pack inside it. `keys` may be null, which is an error.
Status Unlock(const PackDirectory& directory, const KeyProvider* keys, Container& container);

// Fills in a pack's entries from its directory, and unlocks it if it is encrypted.
Task<> ReadPackEntries(const KeyProvider* keys, Container& container);

// Encrypts a whole split or pack, in slices small enough to search by ranges.
StatusOr<Rope> EncryptIndex(const Rope& plain, const KeyProvider& keys, Workers& workers,
                            Scratch& scratch = Scratch::Unbounded());

}  // namespace packseek
