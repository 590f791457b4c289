// The head: what our splits and packs begin with, so that one bounded read opens them. Other
// readers see an ordinary bundled file or entry, and ignore it. docs/formats.md gives the bytes.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/json.h"
#include "io/file.h"
#include "io/task.h"

namespace packseek {

// A file of a split, or an entry of a pack.
struct Entry {
  std::string name;
  Range range;
  std::optional<uint32_t> crc32c;  // Only in the directory of a pack.
};

// The head of one file, as a reader has parsed it.
class Head {
 public:
  static constexpr std::string_view kEntryName = "packseek.head";
  static constexpr std::string_view kMagic = "PACKSEEK";
  static constexpr uint32_t kVersion = 1;
  static constexpr size_t kFixedSize = 40;

  // How much a reader asks for first. Whatever of the head lies within it costs no round trip.
  static constexpr uint64_t kFirstRead = 32 << 10;

  // The size of the file that `bytes` are the head of; none if they are not a head that this
  // version knows, in which case the file can still be opened from its footer.
  static std::optional<uint64_t> FileSize(std::string_view bytes);

  // Reads the head at `offset`, and gives `file` its page checksums and pinned bytes. A pack
  // inside a split begins at `origin`, and leaves the checking to the split's checksums.
  static Task<Head> Read(File& file, uint64_t offset, uint64_t origin = 0);

  uint32_t identity() const { return identity_; }
  uint64_t body_offset() const { return body_offset_; }
  const std::vector<Entry>& entries() const { return entries_; }
  // What the writer of this kind of index noted.
  Json info() const { return root_["info"]; }

  // Sections are tables too large to load unless a query needs them.
  bool HasSection(std::string_view name) const { return !root_["sections"][name].is_null(); }
  Range SectionRange(std::string_view name) const;
  Task<std::string> ReadSection(File& file, std::string name) const;

  // Reads every section and every page.
  Task<> Verify(File& file) const;

 private:
  Status ParseRoot(std::string_view root, bool is_inside, File& file);

  uint32_t identity_ = 0;
  uint64_t sections_offset_ = 0;
  uint64_t body_offset_ = 0;
  Json root_;
  std::vector<Entry> entries_;
};

}  // namespace packseek
