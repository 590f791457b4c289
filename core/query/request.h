#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/memory_tally.h"
#include "packseek/search.h"
#include "query/query.h"

namespace packseek {

class SharedStatistics;

struct SortKey {
  static constexpr std::string_view kScore = "_score";

  std::string field;
  bool descending = false;
};

struct DefaultField {
  std::string name;
  float boost = 1;
};

// A request with its strings parsed. It knows no schema yet.
struct ParsedRequest {
  // `request` and `context` must outlive the result, which is for one search at a time.
  static StatusOr<ParsedRequest> Of(const SearchRequest& request, SearchContext* context = nullptr);

  // How many hits are needed, counting those that `offset` skips.
  uint64_t wanted() const;
  bool has_aggregations() const;
  // A pack gives its values only when asked.
  bool needs_documents(bool has_whole_rows) const;

  const SearchRequest& asked;
  // What its queries take, parsed and bound.
  std::shared_ptr<MemoryTally> memory = std::make_shared<MemoryTally>(nullptr);
  std::optional<Query> text;  // None where blank.
  std::optional<Query> where;
  std::vector<DefaultField> default_fields;
  std::vector<SortKey> sort;  // Empty if hits come in row order, or by score alone.
  bool is_ranked = false;
  SharedStatistics* statistics = nullptr;  // Without them, each file scores by its own.
};

}  // namespace packseek
