#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "packseek/search.h"
#include "query/key_filter.h"
#include "text/analyzer.h"

namespace packseek {

// Tokens that a query looks for in a field, one after another.
struct QueryTerms {
  struct Token {
    KeyFilter filter;
    uint32_t offset = 0;
  };

  std::string field;
  const Analyzer* analyzer = nullptr;
  std::vector<Token> tokens;
};

// The stretch of about `length` characters, in one of `texts`, that has the most of the query's
// terms in `field`. Without any, it is the start of the first.
Snippet BestSnippet(std::span<const std::string> texts, std::string_view field,
                    std::span<const QueryTerms> query_terms, uint64_t length);

}  // namespace packseek
