// The V3 container: a magic number, entries back to back, a JSON directory, and a footer.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "format/head/head.h"
#include "io/file.h"
#include "packseek/cipher.h"

namespace packseek {

inline constexpr std::string_view kPackMagic = "MVSIDXV3";
inline constexpr std::string_view kMetaEntry = "__meta__";
// As the first entry of an encrypted pack, this is a whole split.
inline constexpr std::string_view kSplitEntry = "packseek.split";

struct PackDirectory {
  bool is_encrypted() const { return !json["__edek__"].is_null(); }
  StatusOr<std::vector<Entry>> PlainEntries() const;

  Json json;
  Range body;  // Offsets in `json` count from its start.
  bool is_draft = false;
};

// Reads both the layout that Milvus ships and that of its draft, which has no checksums.
Task<PackDirectory> ReadPackDirectory(File& file);

// Of an entry's or a slice's record. A record without a range gives one outside `body`.
Range RecordedRange(const Json& record, Range body);
std::optional<uint32_t> RecordedCrc(const Json& record);

// Keeps track of the entries that follow kPackMagic, and writes what follows them.
class PackDirectoryWriter {
 public:
  PackDirectoryWriter() = default;
  // For an encrypted pack, whose first entry follows a gap.
  PackDirectoryWriter(WrappedKey key, uint64_t slice_size, uint64_t gap)
      : key_(std::move(key)), slice_size_(slice_size), offset_(gap) {}

  size_t entry_count() const { return names_.size(); }

  // Fails for a name that is taken or reserved, or that the directory cannot hold.
  Status CheckName(std::string_view name) const;
  // `size` and `crc32c` are of the plaintext. Add kMetaEntry last.
  void Add(std::string_view name, uint64_t size, uint32_t crc32c,
           std::span<const uint64_t> slice_sizes = {});

  // The directory and the footer.
  std::string Finish() const;

 private:
  std::string RecordRange(uint64_t size);

  std::optional<WrappedKey> key_;
  uint64_t slice_size_ = 0;
  uint64_t offset_ = 0;
  uint64_t last_entry_offset_ = 0;
  std::set<std::string, std::less<>> names_;
  std::string records_;
};

}  // namespace packseek
