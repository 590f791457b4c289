// Finding the first rows by the values of fields. A row with several values counts by the one that
// comes first; one without any comes last. Ties go to the earlier row.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "exec/match/clause.h"
#include "exec/value_reader.h"
#include "query/request.h"

namespace packseek {

using SortValues = std::vector<std::optional<Value>>;

// Negative if `a` comes first, and 0 for a tie.
int CompareBy(std::span<const SortKey> keys, const SortValues& a, const SortValues& b);

// Scores, as the values of a field. The clause must have matched the rows that are read.
std::unique_ptr<ValueReader> ScoreReader(Clause& clause);

// Finds the first rows of one segment in the order of some sort keys. The keys and their readers
// must outlive it.
class Sorter {
 public:
  // There are readers for each of the keys.
  Sorter(std::span<const SortKey> keys, std::span<const ValueReaders> readers)
      : keys_(keys), readers_(readers) {}

  // A few of `rows`, among which are the first `wanted`.
  Task<RowSet> Shortlist(const RowSet& rows, uint64_t wanted) const;

  // The values of each of `rows`. Unless `for_merging`, they need compare only with each other,
  // which saves looking up strings.
  Task<std::vector<SortValues>> ValuesOf(const RowSet& rows, bool for_merging) const;

 private:
  Task<RowSet> ShortlistBy(ValueReader& reader, const RowSet& rows, uint64_t wanted) const;
  Sorter WithoutFirstKey() const { return {keys_.subspan(1), readers_.subspan(1)}; }

  std::span<const SortKey> keys_;
  std::span<const ValueReaders> readers_;
};

}  // namespace packseek
