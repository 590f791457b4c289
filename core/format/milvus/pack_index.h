#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/lazy.h"
#include "exec/segment_reader.h"
#include "format/head/container.h"
#include "format/milvus/row_flags.h"
#include "format/tantivy/store.h"

namespace packseek {

// Entry names that several types of index share.
inline constexpr std::string_view kIndexDataEntry = "index_data";
inline constexpr std::string_view kRowRanksEntry = "idx_to_offsets";
inline constexpr std::string_view kValidityEntry = "valid_bitset";
inline constexpr std::string_view kNullRowsEntry = "index_null_offset";
inline constexpr std::string_view kMissingRowsEntry = "json_index_non_exist_offsets";

// Ours: the last two again as bits, and each row's value as JSON, in the form of a doc store.
inline constexpr std::string_view kNotNullEntry = "packseek.valid";
inline constexpr std::string_view kNotMissingEntry = "packseek.exists";
inline constexpr std::string_view kValuesEntry = "packseek.values";

// The sections of the head that say where an index's keys are, and where the rows' values.
inline constexpr std::string_view kPagesSection = "pages";
inline constexpr std::string_view kValuesSection = "values";

// The open index of a pack, with a subclass for each type of index. It lasts from one search to the
// next, and any threads may share it.
class PackIndex {
 public:
  using KeyVisitor = std::function<void(std::string_view key, uint32_t row)>;
  using ValueVisitor = std::function<void(uint32_t row, std::string_view json)>;

  explicit PackIndex(Container& pack) : pack_(pack) {}
  virtual ~PackIndex() = default;

  File& file() const { return pack_.file; }
  // Null unless a search needs more of it than PackSegmentReader gives.
  virtual std::unique_ptr<SegmentReader> NewReader() { return nullptr; }

  // As in SegmentReader.
  virtual StatusOr<ClausePtr> Values(KeyFilter filter) = 0;
  virtual StatusOr<ClausePtr> Shapes(const ShapeFilter& /*filter*/) { return nullptr; }
  StatusOr<ClausePtr> Present();
  // Whether Values does better than to look at every row.
  virtual bool Narrows(const KeyFilter& /*filter*/) const { return true; }

  // Reads the whole index, by ascending key.
  virtual Task<> ForEachKey(const KeyVisitor& visit) = 0;
  // For an index with `row_ranks`. `ranks` ascend.
  virtual Task<std::vector<std::string>> KeysAt(std::span<const uint32_t> ranks);

  // Needs `has_values`. A null is blank.
  Task<> ForEachValue(const RowSet& rows, const ValueVisitor& visit);
  // The rows of `candidates` whose values pass; without `has_values`, all of them.
  ClausePtr Checked(ClausePtr candidates, std::function<bool(std::string_view json)> passes);
  bool has_values() const { return pack_.Find(kValuesEntry).has_value(); }

  // Sets `row_count`, `valid` and `row_ranks` from what the pack holds.
  Status LocateRowArrays(std::optional<uint64_t> rows);

  // The error for bytes that make no sense as its values. It blames the type if that may be wrong.
  Status Misfit(std::string_view what) const;

  Field field;              // Without a name, if the pack records none.
  std::string other_types;  // Those that it may have instead, if it records none.
  uint32_t row_count = 0;
  bool keys_are_values = true;
  RowFlags valid;
  std::optional<RowFlags> existing;  // Only for a path into JSON.
  Range row_ranks;                   // The rank of each row's item, if the pack has them.

 protected:
  Container& pack_;

 private:
  Task<RowSet> Passing(const RowSet& rows, std::function<bool(std::string_view)> passes);

  Lazy<tantivy::Store> values_;
};

}  // namespace packseek
