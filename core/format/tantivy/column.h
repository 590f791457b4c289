// A column gives each row's codes: a number's own, or the place of a string or an address among
// the column's.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/codec/row_set.h"
#include "base/lazy.h"
#include "base/string_list.h"
#include "format/tantivy/address_space.h"
#include "format/tantivy/column_rows.h"
#include "format/tantivy/column_values.h"
#include "format/tantivy/term_dictionary.h"
#include "io/file.h"

namespace packseek::tantivy {

enum Cardinality : uint8_t { kOne, kOptional, kMany };

inline bool HasDictionary(FieldType type) { return Trait<&TypeTraits::key_size>(type) == 0; }

struct ColumnLocation {
  Range bytes;
  FieldType type = FieldType::kOther;
  uint32_t row_count = 0;
  uint32_t version = 0;
};

// An open column, which reads the codes of any rows. Any threads may share it.
class Column {
 public:
  // Takes some values: the row and the code of each.
  using Visitor = std::function<void(std::span<const uint32_t>, std::span<const uint64_t>)>;

  static Task<Column> Open(File& file, ColumnLocation location);

  bool has_one_value_per_row() const { return !rows_ && !starts_; }
  bool has_arrays() const { return starts_.has_value(); }
  Range block_table() const { return values_.block_table(); }

  // Calls `visit` on each value of `rows`, in order.
  Task<> ForEach(File& file, const RowSet& rows, const Visitor& visit);
  // About how many bytes ForEach would fetch.
  uint64_t Cost(File& file, const RowSet& rows) const;
  // The same for Filled.
  uint64_t IndexCost(File& file, const RowSet& rows) const;

  // Those of `rows` that have a value, found without reading any.
  Task<RowSet> Filled(File& file, const RowSet& rows);

  // Between keys and codes. `codes` ascend.
  // For a type without codes of its own; those of any other are the filter's.
  Task<std::vector<CodeRange>> CodesOf(File& file, const KeyFilter& filter);
  Task<std::vector<std::string>> KeysOf(File& file, std::span<const uint64_t> codes);

 private:
  // Where the values of some rows are.
  struct Slots {
    RankedRows of_rows;
    Extents starts;
  };

  Task<Slots> FindSlots(File& file, const RowSet& rows);
  Range ValuesIn(const Slots& slots, uint32_t slot) const;
  Task<TermDictionary*> Dictionary(File& file);
  Task<> OpenValues(File& file);
  Task<> OpenRowIndex(File& file, ColumnLocation location);

  uint32_t row_count_ = 0;
  Range row_index_;
  Range value_bytes_;
  // A row's slot is its rank in `rows_`, if there is that, else the row itself. A slot holds the
  // values from its start to the next, if there are `starts_`, else the value of its own number.
  std::optional<ColumnRows> rows_;
  std::optional<ColumnValues> starts_;
  ColumnValues values_;

  FieldType type_ = FieldType::kOther;
  AddressSpace addresses_;
  Range dictionary_bytes_;
  Lazy<TermDictionary> dictionary_;
};

}  // namespace packseek::tantivy
