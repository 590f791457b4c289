// A file as a whole, rather than its rows: what is in it, and whether it is intact.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/codec/crc.h"
#include "io/slice_map.h"
#include "io/task.h"

namespace packseek {

struct ListedEntry {
  // The CRC of the entry's first `size` bytes.
  struct Checksum {
    const Crc* crc = nullptr;
    uint64_t size = 0;
    uint32_t value = 0;
  };

  Status Mismatch() const;

  std::string name;
  Range range;
  std::optional<Checksum> checksum;
};

struct Listing {
  bool is_pack = false;
  uint64_t size = 0;
  bool has_head = false;
  bool index_was_checked = false;  // By Verify, of a pack.
  std::vector<ListedEntry> entries;
  std::shared_ptr<const SliceMap> slices;  // If it is encrypted. Ranges are then of plaintext.
};

// Lists any split or pack, even one that cannot be searched.
Task<Listing> List(const KeyProvider* keys = nullptr);

// Reads every byte, and fails unless all checksums hold and all copies agree, and the index in
// each pack is sound. `type` is as in SearchRequest.
Task<Listing> Verify(const KeyProvider* keys = nullptr, std::string type = "");

}  // namespace packseek
