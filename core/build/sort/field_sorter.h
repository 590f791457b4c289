#pragma once

#include <cstdint>
#include <vector>

#include "build/sort/field_chunk.h"
#include "build/sort/sorted_runs.h"

namespace packseek {

// Sorts a field's values by key: at once if they fit in a job's memory, and otherwise in runs that
// are spilled and merged. The result is the same.
class FieldSorter {
 public:
  // A column of strings needs the values in the order of their rows too.
  enum Purpose { kTerms, kTermsAndColumn };

  FieldSorter(FieldType type, uint32_t row_count, Scratch& scratch, Purpose purpose = kTerms);

  // Chunks come in the order of their rows.
  void Add(FieldChunk chunk);
  const InvertedField& Finish();

  // After that, if it is for a column: the values, each as the rank of its key.
  ValueScan ranked_values() const;
  // Whether the keys never fell from one value to the next. Not for text.
  bool were_in_order() const { return were_in_order_; }
  std::string_view min_key() const { return min_key_ ? *min_key_ : std::string_view(); }
  std::string_view max_key() const { return max_key_; }

 private:
  KeyBlock SortWaiting(Scratch& place_of_values);

  FieldType type_;
  Purpose purpose_;
  InvertedField field_;

  std::vector<FieldChunk> waiting_;
  uint64_t waiting_cost_ = 0;
  bool were_in_order_ = true;
  std::optional<std::string> min_key_;
  std::string max_key_;

  // By run.
  std::vector<SortedRun> runs_;
  std::vector<std::vector<Stashed<FieldChunk>>> values_;
  std::vector<Rope> ranks_;
};

}  // namespace packseek
