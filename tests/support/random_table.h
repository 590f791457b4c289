// Random tables and filters, with a plain evaluator to say what the answers are.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {

// A column's values are numbers below `distinct`, spelled so that their order is kept.
struct RandomColumn {
  using Cell = std::optional<std::vector<uint32_t>>;

  // Any number up to `distinct` has a spelling, as JSON and in a filter alike.
  std::string Spell(uint32_t number) const;

  std::string name;
  std::string type;  // A pack's value type, or "text".
  uint32_t distinct = 0;
  bool has_arrays = false;
  std::vector<Cell> cells;
};

RandomColumn MakeColumn(Random& random, const std::string& name, const std::string& type,
                        uint32_t rows, bool allow_arrays);
std::string ToNdjson(const std::vector<RandomColumn>& columns);

struct RandomFilter {
  enum Truth { kFalse, kUnknown, kTrue };

  Rows Scan(uint32_t row_count) const;

  std::string text;
  std::function<Truth(uint32_t row)> test;
};

// Joins predicates with `and`, `or` and `not`.
RandomFilter Nest(Random& random, int depth, const std::function<RandomFilter()>& predicate);

// `columns` must outlive the filter.
RandomFilter MakeFilter(Random& random, const std::vector<RandomColumn>& columns, int depth);

}  // namespace packseek::test
