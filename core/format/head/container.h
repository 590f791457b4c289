#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "format/head/head.h"
#include "io/file.h"

namespace packseek {

// An open split or pack, seen as named ranges of one file. A metastore has no entries.
struct Container {
  enum class Format { kSplit, kPack, kMetastore };

  Container(Format format, uint64_t size, Bytes first_bytes)
      : format(format),
        own_file(std::make_unique<File>(size, std::move(first_bytes))),
        file(*own_file) {}
  // For a pack inside a split, whose ranges are those of the split's file.
  explicit Container(File& outer) : format(Format::kPack), file(outer) {}

  std::optional<Range> Find(std::string_view name) const {
    for (const Entry& entry : entries) {
      if (entry.name == name) return entry.range;
    }
    return std::nullopt;
  }

  StatusOr<Range> Require(std::string_view name) const {
    if (const std::optional<Range> range = Find(name)) return *range;
    return Damaged("it has no entry ", Quoted(name));
  }

  // What the head notes; absent if there is none.
  Json info() const { return head ? head->info() : Json(); }

  Format format;
  std::unique_ptr<File> own_file;
  File& file;

  std::vector<Entry> entries;
  std::optional<Head> head;
};

}  // namespace packseek
