#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "base/codec/row_set.h"
#include "base/string_list.h"
#include "io/spill/stashed.h"
#include "types/scans.h"

namespace packseek {

// Some or all of the occurrences of one key.
struct KeyRows {
  uint64_t total() const { return rows.size() + later; }

  std::string_view key;
  std::span<const uint32_t> rows;       // Ascending; repeated where a row repeats the key.
  std::span<const uint32_t> positions;  // Only for text.
  bool are_first = true;
  uint64_t later = 0;  // How many follow these.
};

// Some neighbouring keys. The first and the last may have occurrences in other blocks too.
struct KeyBlock {
  KeyRows At(size_t i) const {
    const auto part = [&](std::span<const uint32_t> all) {
      return all.empty() ? all : all.subspan(starts[i], starts[i + 1] - starts[i]);
    };
    return {keys[i], part(rows), part(positions), i > 0 || !continues,
            i + 1 == keys.size() ? later : 0};
  }

  StringList keys;
  std::vector<uint32_t> starts = {0};  // Of each key's occurrences, and their end.
  std::vector<uint32_t> rows;
  std::vector<uint32_t> positions;
  bool continues = false;  // Its first key began in an earlier block.
  uint64_t later = 0;      // Of its last key.
};
PACKSEEK_MEMBERS(KeyBlock, keys, starts, rows, positions, continues, later)

// One field of a table, sorted by key: what every kind of index is written from.
struct InvertedField {
  template <typename Visitor>
  void ForEach(Visitor visit) const {
    for (const Stashed<KeyBlock>& stashed : blocks) {
      const std::shared_ptr<const KeyBlock> block = stashed.Load();
      if (block->keys.empty()) return;  // The spill has failed.
      for (size_t i = 0; i < block->keys.size(); ++i) visit(block->At(i));
    }
  }

  KeyScan keys() const {
    return {key_count, key_bytes, [this](const KeyScan::Visitor& visit) {
              ForEach([&](const KeyRows& some) {
                if (some.are_first) visit(some.key);
              });
            }};
  }

  // Makes an array with an item for each row, one stretch after another, and gives each to `take`.
  // `update` gets a row's item for each occurrence in it, and the numbers of the key and of that.
  template <typename Item, typename Update, typename Take>
  void ByRow(Item initial, Update update, Take take) const {
    const uint64_t stretch = std::max<uint64_t>(scratch->work_bytes() / 2 / sizeof(Item), 1024);
    for (uint64_t first = 0; first < row_count; first += stretch) {
      std::vector<Item> items(std::min(stretch, row_count - first), initial);
      uint64_t key = 0;
      uint64_t occurrence = 0;
      ForEach([&](const KeyRows& some) {
        for (const uint32_t row : some.rows) {
          if (row - first < items.size()) update(items[row - first], key, occurrence);
          ++occurrence;
        }
        key += some.later == 0 ? 1 : 0;
      });
      take(std::span<const Item>(items));
    }
  }

  // The same, as bytes.
  template <typename Item, typename Update>
  Rope ArrayByRow(Item initial, Update update) const {
    RopeWriter array(*scratch);
    ByRow(initial, update, [&](std::span<const Item> items) {
      constexpr size_t kAtOnce = 16 << 10;
      for (; !items.empty(); items = items.subspan(std::min(kAtOnce, items.size())))
        PutArray(array.out(), items.first(std::min(kAtOnce, items.size())));
    });
    return array.Finish();
  }

  Scratch* scratch = &Scratch::Unbounded();  // For what is written from it, too.
  std::vector<Stashed<KeyBlock>> blocks;
  uint64_t key_count = 0;
  uint64_t key_bytes = 0;
  uint64_t value_count = 0;

  uint32_t row_count = 0;
  RowSet present;  // The rows in which the field is not null. An empty array is not.
};

}  // namespace packseek
