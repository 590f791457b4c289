#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "format/head/head_writer.h"
#include "format/quickwit/conventions.h"
#include "format/quickwit/hotcache.h"
#include "format/tantivy/column_writer.h"
#include "format/tantivy/field_writer.h"
#include "format/tantivy/store_writer.h"
#include "io/spill/rope.h"

namespace packseek {

// The finished parts of a split, which can be made side by side.
struct SplitParts {
  struct Column {
    std::string name;
    FieldType type = FieldType::kOther;
    tantivy::WrittenColumn written;
  };

  struct Field {
    tantivy::FieldOptions options;
    std::optional<FieldNotes> notes;
    std::optional<tantivy::FieldSections> sections;  // None if it has no terms.
    std::vector<Column> columns;
    StringList json_paths;  // The distinct prefixes of its terms, if it is JSON.
  };

  // A V3 pack that indexes one field again.
  struct Pack {
    std::string field;
    std::string index;
    std::string entry;
    Rope bytes;
    uint64_t pinned_size = 0;  // How much of its start the split's head repeats.
  };

  Identity identity{};
  uint32_t row_count = 0;
  std::vector<Field> fields;  // By id.
  std::vector<tantivy::StorePart> store;
  size_t store_block_size = 0;
  nlohmann::json info = nlohmann::json::object();  // For the head, which adds the notes.
  std::vector<Pack> packs;
  std::string record;  // Only in a fragment.
  tantivy::Layout layout = tantivy::Layout::kQuickwit08;
};

// For documents of about that size in all. Small blocks make a hit cheap to fetch; few blocks keep
// their index within the first read.
uint32_t StoreBlockSizeFor(uint64_t stored_size);

// Joins them into Tantivy's files, and bundles those.
Rope WriteSplit(SplitParts parts);

// Puts `body` between our head and Quickwit's footer. `hot` has all of Tantivy's files.
Rope BundleSplit(HeadContents contents, const Rope& body, std::vector<HotFile> hot);

}  // namespace packseek
